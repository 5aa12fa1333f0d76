// Several workers on one backtest.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as trees from "../../static/trees.js";
import { assertSameAsCommandLine, example, exampleFiles, linkTo, newPage, set, settled, shared, told } from "./support.mjs";
import { keepUnfinished } from "./unfinished.mjs";

const { site, browser } = await shared();

const sharingStudy = () => ({ ...example(), scenarios: { branching: ["all", 50], window: 60 }, strategies: ["deviation", "quadratic", "cvar"].map((model) => ({ model })) });

/** Gives the page three workers, and logs the trees that they ask for and build. */
function watchWorkers() {
  Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 });
  const log = (globalThis.treeLog = { asked: [], built: 0 });
  globalThis.Worker = class extends Worker {
    constructor(script) {
      super(script);
      this.addEventListener("message", ({ data }) => {
        if (data.wants) log.asked.push(String(data.wants.name));
        if (data.built) log.built++;
      });
    }
  };
}

test("three workers build each tree once, and give the command line's numbers", async (t) => {
  const page = await newPage(t, browser);
  await page.addInitScript(watchWorkers);
  await page.goto(linkTo(site.url, sharingStudy()));
  await settled(page);
  const { asked, built } = await page.evaluate(() => globalThis.treeLog);
  assert.ok(built > 1);
  assert.deepEqual([new Set(asked).size, asked.length], [built, 3 * built]);
  await assertSameAsCommandLine(t, page, exampleFiles());
});

test("when a builder goes the next builds, and nothing is kept past the run", () => {
  const jobs = [0, 1, 2].map((id) => ({ id, request: { document: "{}", files: [] } }));
  const answers = [[], [], []];
  const ask = (part) => trees.ask({ job: jobs[part], answer: (answer) => answers[part].push(answer) }, { name: [0, 0, 3], part, takers: [0, 1, 2] });
  const numbers = Float64Array.of(1);
  ask(0);
  ask(1);
  assert.deepEqual(answers, [[null], [], []]);
  trees.keepFor(jobs.slice(1));
  assert.deepEqual(answers, [[null], [null], []]);
  trees.give(jobs[1], numbers);
  trees.keepFor([]);
  ask(2);
  assert.deepEqual(answers[2], [null]);
});

test("runs that are cancelled while trees are on their way leave no worker waiting", async (t) => {
  const page = await newPage(t, browser);
  await page.addInitScript(watchWorkers);
  await page.goto(linkTo(site.url, sharingStudy()));
  await settled(page);
  for (let seed = 2; seed < 10; seed++) await set(page, "scenarios.seed", String(seed));
  await settled(page);
  await assertSameAsCommandLine(t, page, exampleFiles());
});

test("a worker that dies without an error event ends the run with a message, and the next run works", async (t) => {
  const page = await newPage(t, browser);
  await page.addInitScript(() => {
    globalThis.workers = [];
    globalThis.Worker = class extends Worker {
      constructor(script) {
        super(script);
        globalThis.workers.push(this);
      }
    };
  });
  await page.goto(site.url);
  await settled(page);
  const letFinish = await keepUnfinished(page, "backtest");
  await set(page, "scenarios.branching", "all, 30, 10");
  await settled(page, "Running");
  await page.locator("#panel:not(.stale)").waitFor();
  await page.evaluate(() => globalThis.workers.forEach((worker) => worker.terminate()));
  await settled(page, "Not run");
  await told(page, "worker_stopped");
  await letFinish();
  await set(page, "scenarios.branching", "all");
  await settled(page);
});
