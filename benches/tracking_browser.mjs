// `track` in Chromium against itself natively, and one decision on 3,000 assets.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { inBrowser, printHead, printRow } from "./support.mjs";

/**
 * In the page: the better of two runs, in seconds.
 * @param {[string, string]} given
 */
async function timed([study, address]) {
  const { run } = await import("/embed.js");
  const prices = await (await fetch(address)).blob();
  const seconds = [];
  while (seconds.length < 2) {
    // A new name, so that the file is read again.
    const [name, parsed] = [`${seconds.length}${address.slice(1)}`, JSON.parse(study)];
    const started = performance.now();
    await run({ ...parsed, data: { ...parsed.data, files: [name] } }, { [name]: prices });
    seconds.push((performance.now() - started) / 1000);
  }
  return Math.min(...seconds);
}

/**
 * Daily prices of made-up stocks, and their sum as the index.
 * @param {number} stocks
 */
function madeUpPrices(stocks) {
  let state = 1;
  const draw = () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5;
  let prices = Array.from({ length: stocks }, () => 100 * Math.exp(4 * draw()));
  const lines = [["date", "Index", ...prices.map((_, stock) => `S${stock}`)].join()];
  for (let day = 0; day < 7 * 160; day += day % 7 === 4 ? 3 : 1) {
    const common = 0.03 * draw();
    prices = prices.map((price) => price * (1 + common + 0.05 * draw()));
    const date = new Date(Date.UTC(2021, 0, 4 + day)).toISOString().slice(0, 10);
    lines.push([date, ...[prices.reduce((sum, price) => sum + price), ...prices].map((price) => price.toFixed(3))].join());
  }
  return lines.join("\n");
}

/** The most memory that any of the browser's page processes has had, in MB. Linux only. */
function peakMegabytes() {
  const ids = execFileSync("pgrep", ["-f", "type=renderer"], { encoding: "utf8" }).trim().split("\n");
  const peak = (/** @type {string} */ id) => Number(readFileSync(`/proc/${id}/status`, "utf8").match(/VmHWM:\s*(\d+)/)?.[1] ?? 0);
  return Math.max(...ids.map(peak)) / 1000;
}

await inBrowser(async (page, site) => {
  printHead("track in Chromium", ["case", "seconds", "over native", "peak MB"]);
  const reference = process.env.TRACKTREE_REFERENCE;
  if (reference) {
    const path = `${reference}/cases/tracking/sp500-all.json`;
    const started = performance.now();
    execFileSync(process.env.TRACKTREE, ["run", path], { maxBuffer: 1e9, stdio: "pipe" });
    const native = (performance.now() - started) / 1000;
    site.pages["/sp500.csv"] = readFileSync(`${reference}/data/sp500_stocks_daily.csv`);
    const seconds = await page.evaluate(timed, /** @type {[string, string]} */ ([readFileSync(path, "utf8"), "/sp500.csv"]));
    printRow(["sp500-all", seconds.toFixed(2), (seconds / native).toFixed(2), peakMegabytes().toFixed(0)]);
  }
  const study = { version: 1, data: { files: ["p.csv"], benchmark: "Index" }, costs: { buy: 0.001, sell: 0.001 }, scenarios: { window: 156 }, backtest: { steps: 1 }, strategies: [{ model: "track" }] };
  for (const stocks of [300, 3000]) {
    site.pages[`/${stocks}.csv`] = madeUpPrices(stocks);
    const seconds = await page.evaluate(timed, /** @type {[string, string]} */ ([JSON.stringify(study), `/${stocks}.csv`]));
    printRow([`one decision, ${stocks} assets`, seconds.toFixed(2), "", peakMegabytes().toFixed(0)]);
  }
});
