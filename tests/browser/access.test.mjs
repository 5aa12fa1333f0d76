// Every tab, for every reader: contrast, names, the keyboard and a phone.

import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { linkTo, openApp, pricesCsv, runProposal, set, shared, tab, upload, example } from "./support.mjs";

const { site, browser } = await shared();
const study = { ...example(), explore: { analysis: "floor_level" }, today: { strategy: "Protect", money: { Energy: 600 }, cash: 400 }, outlook: { years: 1, paths: 8 } };
const TABS = { Backtest: "#chart-wealth", Holdings: "#chart-holdings", Scenarios: "#chart-fan", Explore: "#table-points", Data: "#table-series", "Trades today": "#table-orders", Outlook: "#table-outlook-floors" };

async function assertAccessible(page, screen) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run());
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  assert.deepEqual(serious.map(({ id, nodes }) => `${screen}: ${id}: ${nodes[0].html}`), []);
  assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= page.viewportSize().width, screen);
}

const openFolds = (page, within, isOpen = true) => page.evaluate(([within, isOpen]) => document.querySelectorAll(`${within} details:not(.menu)`).forEach((fold) => (fold.open = isOpen)), [within, isOpen]);

for (const [colorScheme, width] of [["light", 1440], ["dark", 390]]) {
  const screen = { colorScheme, viewport: { width, height: 900 } };

  test(`axe finds nothing serious, and nothing overflows: ${colorScheme}, ${width} pixels`, async (t) => {
    const page = await openApp(t, browser, linkTo(site.url, study), screen);
    for (const [name, sign] of Object.entries(TABS)) {
      await tab(page, name);
      if (name === "Scenarios") await set(page, "shown-strategy", "3");
      await page.locator(sign).waitFor();
      await openFolds(page, "#setup", name === "Backtest");
      await assertAccessible(page, name);
    }
  });

  test(`nor in the goal, or in a taxable account: ${colorScheme}, ${width} pixels`, async (t) => {
    const page = await openApp(t, browser, site.url, screen);
    await upload(page, { "prices.csv": pricesCsv() });
    await page.locator("#begin").waitFor();
    await assertAccessible(page, "Goal");
    await runProposal(page);
    await page.getByText("Dates, costs and account").click();
    await page.locator("#setup").getByText("Tax", { exact: true }).click();
    await set(page, "tax.short", "35");
    await page.locator("#table-after-tax").waitFor();
    await openFolds(page, "#panel");
    await assertAccessible(page, "After tax");
    await tab(page, "Trades today");
    await upload(page, { "lots.csv": "asset,shares,price,date\nAlpha,70,200,2000-02-04" }, "Upload holdings");
    await page.locator("#table-lots").waitFor();
    await openFolds(page, "#panel");
    await assertAccessible(page, "Lots");
  });
}

test("the keyboard reads a chart, hides a line and changes tabs", async (t) => {
  const page = await openApp(t, browser, site.url);
  const chart = page.locator("#chart-wealth");
  await chart.getByRole("button", { name: "Largest" }).press("Enter");
  await chart.locator("canvas").press("End");
  const readout = await page.locator(".readout").textContent();
  assert.ok(readout.includes("2010-12-31") && readout.includes("Track") && !readout.includes("Largest"), readout);
  await page.getByRole("tab", { name: "Backtest" }).press("ArrowRight");
  await page.locator("#chart-holdings").waitFor();
});

test("a chart in the dark theme prints as in the light one", async (t) => {
  const page = await openApp(t, browser, site.url);
  const picture = () => page.locator("#chart-wealth canvas").evaluate((canvas) => canvas.toDataURL());
  const after = (name) => page.evaluate((name) => void dispatchEvent(new Event(name)), name).then(picture);
  const light = await picture();
  await page.getByRole("button", { name: "Dark" }).click();
  const dark = await picture();
  assert.deepEqual([dark === light, (await after("beforeprint")) === light, (await after("afterprint")) === dark], [false, true, true]);
});
