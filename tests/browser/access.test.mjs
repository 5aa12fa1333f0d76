// Every tab, for every reader: contrast, names, the keyboard and a phone.

import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { linkTo, openApp, set, shared, tab, example } from "./support.mjs";

const { site, browser } = await shared();
const study = { ...example(), explore: { analysis: "floor_level" }, today: { strategy: "Protect", money: { Energy: 600 }, cash: 400 } };
const TABS = { Backtest: "#chart-wealth", Holdings: "#chart-holdings", Scenarios: "#chart-fan", Explore: "#table-points", Data: "#table-series", "Trades today": "#table-orders" };

for (const [colorScheme, width] of [["light", 1440], ["dark", 390]]) {
  test(`axe finds nothing serious, and nothing overflows: ${colorScheme}, ${width} pixels`, async (t) => {
    const page = await openApp(t, browser, linkTo(site.url, study), { colorScheme, viewport: { width, height: 900 } });
    await page.evaluate(axe.source);
    for (const [name, sign] of Object.entries(TABS)) {
      await tab(page, name);
      if (name === "Scenarios") await set(page, "shown-strategy", "3");
      await page.locator(sign).waitFor();
      await page.evaluate((isOpen) => document.querySelectorAll("#setup details:not(.menu)").forEach((fold) => (fold.open = isOpen)), name === "Backtest");
      const { violations } = await page.evaluate(() => globalThis.axe.run());
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      assert.deepEqual(serious.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`), []);
      assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, name);
    }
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
