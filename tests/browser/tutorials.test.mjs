// Each tutorial's steps on the page give the figures that it quotes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { choose, openApp, press, set, settled, shared, shownResult, sweepDone, tab } from "./support.mjs";
import { openSimulated, setTaxAndLots, tutorial, type } from "./tutorial_steps.mjs";

const { site, browser } = await shared();
const money = (amount) => Math.round(amount).toLocaleString("en");
const percent = (share) => `${(100 * share).toFixed(2)}%`;
const strategyOf = async (page, name) => (await shownResult(page)).strategies.find((strategy) => strategy.name === name);
const assertQuotes = (name, ...figures) => figures.forEach((figure) => assert.ok(tutorial(name).includes(` ${figure}`), `${name} lacks ${figure}`));

async function analyse(page, name) {
  await tab(page, "Explore");
  await page.locator(".choices button", { hasText: name }).click();
  await sweepDone(page);
}

test("following an index", async (t) => {
  const page = await openSimulated(t, browser, site.url);
  for (const name of ["Track", "Largest"]) assertQuotes("follow-an-index", percent((await strategyOf(page, name)).metrics.tracking_error));
  assert.match(await page.locator("#table-luck tr", { hasText: "Largest" }).locator("td").nth(3).textContent(), /luck/);
  await tab(page, "Holdings");
  await page.locator("#table-sectors").waitFor();
  await tab(page, "Trades today");
  await press(page, /Make a buy list/);
  await page.locator("#table-orders", { hasText: "Buy" }).waitFor();
});

test("keeping a floor", async (t) => {
  const page = await openApp(t, browser, site.url);
  await choose(page, "Add a strategy", "CPPI");
  await set(page, "strategies[4].floor", "80%");
  await type(page, "Multiplier (m)", "4");
  await settled(page);
  const { benchmark, strategies } = await shownResult(page);
  assertQuotes("keep-a-floor", ...[Math.min(...benchmark), strategies[1].wealth.at(-1), strategies[4].wealth.at(-1)].map(money));
  await analyse(page, "Frontier: the floor's level");
});

test("a taxable account", async (t) => {
  const page = await openSimulated(t, browser, site.url);
  await setTaxAndLots(page);
  await page.locator("#table-transition").waitFor();
  const { metrics } = await strategyOf(page, "Track");
  assertQuotes("taxable-account", money(-metrics.tax), money(metrics.after_sale));
});

test("repeating a paper", async (t) => {
  const page = await openApp(t, browser, site.url);
  await choose(page, "Examples", "Shortfall control: two floors");
  await page.getByRole("heading", { level: 1, name: "Shortfall control" }).waitFor();
  await settled(page);
  const { benchmark, strategies } = await shownResult(page);
  const ends = ["1a", "2c"].map((name) => strategies.find((strategy) => strategy.name.includes(name)).wealth.at(-1));
  assertQuotes("repeat-a-paper", ...[benchmark.at(-1), ...ends].map(money));
  await analyse(page, "Can I trust this tree?");
});
