// A sweep of 20 points in the page, against the time that its workers spend solving.

import { example, linkTo, settled, tab } from "../tests/browser/support.mjs";
import { inBrowser, printHead, printRow } from "./support.mjs";

const POINTS = 20;

/** In the page: adds up what each finished point says of its solves. */
function countSolves() {
  globalThis.solving = 0;
  globalThis.Worker = class extends Worker {
    /** @param {string} script */
    constructor(script) {
      super(script);
      this.addEventListener("message", ({ data }) => (globalThis.solving += data.update?.reply.outcome?.solving_seconds ?? 0));
    }
  };
}

await inBrowser(async (page, site) => {
  const study = example("crash-2008");
  study.scenarios.branching = ["all", 4];
  study.explore = { analysis: "turnover_penalty", values: Array.from({ length: POINTS }, (_, index) => index / 4) };
  await page.addInitScript(countSolves);
  await page.goto(linkTo(site.url, study));
  await settled(page);
  const started = performance.now();
  await tab(page, "Explore");
  await page.waitForFunction((done) => document.getElementById("sweep-status")?.textContent.startsWith(done), `${POINTS} of`, { polling: 20 });
  const seconds = (performance.now() - started) / 1000;
  const [solving, workers] = await page.evaluate(() => [globalThis.solving, globalThis.tracktreeHost.workerCount()]);
  printHead(`A sweep of ${POINTS} points`, ["seconds", "seconds of solves", "workers", "seconds / (solves / workers)"]);
  printRow([seconds.toFixed(2), solving.toFixed(2), workers, ((seconds * workers) / solving).toFixed(2)]);
});
