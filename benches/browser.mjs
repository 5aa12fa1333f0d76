// The tree solver in Chromium, against the npm package highs and against itself natively; then a very large tree.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { example } from "../tests/browser/support.mjs";
import { inBrowser, printHead, printRow } from "./support.mjs";

// A browser optimises the code only once it has run for a while.
const RUNS = 20;
/** @type {(...args: string[]) => string} */
const native = (...args) => execFileSync(process.env.TRACKTREE, args, { encoding: "utf8", maxBuffer: 1e9 });

/**
 * In the page: the best of some solves.
 * @param {[string, number]} given
 */
async function withTree([address, runs]) {
  const [{ solve }, decision] = [await import("/embed.js"), await (await fetch(address)).text()];
  const solutions = [];
  while (solutions.length < runs) solutions.push(await solve(decision, { solver: "tree" }));
  return solutions.sort((a, b) => a.seconds - b.seconds)[0];
}

/**
 * In the page: the faster of HiGHS's two methods, once it has read the program.
 * @param {string} address
 */
async function withHighs(address) {
  const [highs, program] = [await globalThis.Module({ locateFile: () => "/highs.wasm" }), await (await fetch(address)).text()];
  const timed = (/** @type {object} */ options) =>
    highs.withModel({ format: "mps", data: program }, (model) => {
      model.options.set({ output_flag: false, ...options });
      const started = performance.now();
      model.run();
      return { seconds: (performance.now() - started) / 1000, objective: model.getObjectiveValue(), status: model.getModelStatus() };
    });
  const interior = timed({ solver: "ipm", run_crossover: "off" });
  const runs = [interior, timed({ solver: "simplex", time_limit: interior.seconds })];
  if (interior.seconds < 5) runs.push(timed({ solver: "ipm", run_crossover: "off" }), timed({ solver: "simplex", time_limit: interior.seconds }));
  return runs.filter((run) => run.status !== highs.constants.modelStatus.timeLimit).sort((a, b) => a.seconds - b.seconds)[0];
}

/**
 * @param {import("playwright-core").Page} page
 * @param {{pages: Record<string, string | Buffer>}} site
 * @param {string} cases
 */
async function compare(page, site, cases) {
  site.pages["/highs.wasm"] = readFileSync("node_modules/highs/build/highs.wasm");
  await page.addScriptTag({ path: "node_modules/highs/build/highs.js" });
  printHead("In Chromium, in milliseconds", ["instance", "`tree`", "`highs`", "`highs` / `tree`", "`tree` / native `tree`"]);
  const ratios = [];
  for (const [name, wanted] of Object.entries(JSON.parse(readFileSync(`${cases}/benchmarks.expected.json`, "utf8")))) {
    const file = `${cases}/benchmarks/${name}.json`;
    const mps = native("solve", file, "--mps");
    Object.assign(site.pages, { "/decision": readFileSync(file), "/program": mps });
    const ours = await page.evaluate(withTree, ["/decision", RUNS]);
    const own = Math.min(...Array.from({ length: RUNS }, () => JSON.parse(native("solve", file, "--solver", "tree")).seconds));
    const peer = mps.includes("QUADOBJ") ? undefined : await page.evaluate(withHighs, "/program");
    assert.ok(Math.abs(ours.objective / wanted - 1) < 1e-5, name);
    assert.ok(!peer || Math.abs((peer.objective * Number(mps.split(" ")[4])) / wanted - 1) < 1e-3, `${name}: the peer's program differs`);
    if (peer) ratios.push(peer.seconds / ours.seconds);
    printRow([name, (1000 * ours.seconds).toFixed(1), peer ? (1000 * peer.seconds).toFixed(0) : "", peer ? ratios.at(-1).toFixed(1) : "", (ours.seconds / own).toFixed(1)]);
  }
  printRow(["geometric mean", "", "", (ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length)).toFixed(1), ""]);
}

/** @param {import("playwright-core").Page} page */
async function largeTree(page) {
  const study = example("crash-2008");
  study.data.assets = readFileSync("examples/us-industries.csv", "utf8").split("\n")[0].split(",").slice(3, 13);
  Object.assign(study, { scenarios: { method: "gbm", branching: [10_000, 10] }, backtest: { steps: 1 }, strategies: [{ model: "deviation", floors: [{ level: 950, below: 10 }] }] });
  await page.reload();
  const seconds = await page.evaluate(async (study) => {
    const [{ run }, prices] = [await import("/embed.js"), await (await fetch("/examples/us-industries.csv")).blob()];
    const started = performance.now();
    const result = await run(study, { "us-industries.csv": prices }, { solver: "tree" });
    if (result.strategies[0].failure) throw new Error(JSON.stringify(result.strategies[0].failure.error));
    return (performance.now() - started) / 1000;
  }, study);
  // A wasm memory never shrinks, so its size afterwards is its peak.
  const bytes = await page.workers()[0].evaluate("wasm_bindgen().then((wasm) => wasm.memory.buffer.byteLength)");
  console.log(`\n100,000 scenarios of 10 assets: ${seconds.toFixed(1)} s and ${(bytes / 1e6).toFixed(0)} MB`);
}

await inBrowser(async (page, site) => {
  if (process.env.TRACKTREE_REFERENCE) await compare(page, site, `${process.env.TRACKTREE_REFERENCE}/cases`);
  else console.log("\nThe comparison is skipped, since TRACKTREE_REFERENCE is not set");
  await largeTree(page);
});
