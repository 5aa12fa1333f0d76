// Drives the built app, and saves the manual's pictures.

import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { downloaded, example, linkTo, openApp, set, shared, sweepDone, tab } from "./support.mjs";

const { site, browser } = await shared();
const ANALYSES = ["floor_weight", "floor_level", "risk_aversion", "regret", "costs", "turnover_penalty", "trust", "stages", "correlation", "names", "start_dates", "custom"];

test("screens", async (t) => {
  const today = { strategy: "Protect", money: { Energy: 9000, Technology: 14000, Finance: 7000 }, cash: 5000 };
  const page = await openApp(t, browser, linkTo(site.url, { ...example(), today }));
  await page.screenshot({ path: "docs/pictures/app.png" });
  for (const [name, sign, file] of [["Scenarios", "#chart-fan", "scenarios"], ["Trades today", "#table-orders", "trades"]]) {
    await tab(page, name);
    if (name === "Scenarios") await set(page, "shown-strategy", "3");
    await page.locator(sign).waitFor();
    await page.locator("#panel").screenshot({ path: `docs/pictures/${file}.png` });
  }
});

for (const analysis of ANALYSES) {
  test(analysis, async (t) => {
    const explore = analysis === "custom" ? { analysis, key: "scenarios.window", values: [36, 60, 120] } : { analysis };
    const page = await openApp(t, browser, linkTo(site.url, { ...example(), explore }));
    await tab(page, "Explore");
    await sweepDone(page);
    writeFileSync(`docs/pictures/${analysis}.svg`, await downloaded(page, () => page.getByRole("button", { name: "SVG" }).first().click()));
  });
}
