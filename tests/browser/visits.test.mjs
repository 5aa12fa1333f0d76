// From one day's orders to the next, on the page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { choose, commandLine, downloaded, enterHoldings, field, isRecorded, openApp, press, pricesCsv, reload, runProposal, saved, set, settled, shared, tab, told, upload, withStudyFile } from "./support.mjs";

const { site, browser } = await shared();
const placed = (page) => page.getByRole("button", { name: /I have placed these/ });
const nextToday = (t, study, weeks) => JSON.parse(commandLine(t, { "study.json": JSON.stringify(study), "prices.csv": pricesCsv(undefined, weeks) }, "trades", "study.json")).next_today;

async function withOrders(t, strategy, today) {
  const study = { version: 1, data: { files: ["prices.csv"], benchmark: "Index" }, scenarios: { window: 30 }, strategies: [strategy], today };
  const page = await withStudyFile(t, browser, site.url, study);
  await tab(page, "Trades today");
  return { page, study };
}

test("placed orders become the holdings of the next visit, as on the command line", async (t) => {
  const { page, study } = await withOrders(t, { model: "protect", floor: "90%", floor_trailing: true }, { cash: 40000, deposit: 10000 });
  await placed(page).click();
  await isRecorded(page);
  const first = await saved(page);
  assert.deepEqual(first, { ...study, today: nextToday(t, study, 80) });
  assert.deepEqual([first.today.peak, first.today.last_traded, first.today.deposit], [50000, "2001-07-13", undefined]);
  await press(page, "Undo");
  assert.deepEqual(await saved(page), study);
  await placed(page).click();
  await isRecorded(page);

  await page.reload();
  await settled(page);
  await upload(page, { "prices.csv": pricesCsv(undefined, 86) });
  await told(page, "data_replaced");
  await told(page, "last_record", "2001-07-13");
  await tab(page, "Trades today");
  await page.locator(".after-trading [role=status]:not([data-recorded])").waitFor();
  await placed(page).click();
  await isRecorded(page);
  assert.deepEqual((await saved(page)).today, nextToday(t, first, 86));
  assert.equal(await field(page, "today.last_traded").inputValue(), "2001-08-24");
});

test("only the orders that are shown are recorded, and typed prices stay", async (t) => {
  // A second decision on that date would trade up to the cap again.
  const strategy = { model: "deviation", limits: { max_turnover: 0.1 } };
  const { page, study } = await withOrders(t, strategy, { shares: { Alpha: 100 }, cash: 40000, prices: { Alpha: 100 } });
  await placed(page).click();
  await page.getByRole("button", { name: "Recorded", disabled: true }).waitFor();
  await page.locator("#record").dispatchEvent("click", { detail: 2 });
  const recorded = { ...nextToday(t, study, 80), prices: { Alpha: 100 } };
  assert.deepEqual((await saved(page)).today, recorded);

  await press(page, "Undo");
  await placed(page).waitFor();
  await page.locator("#holdings").fill("Alpha, 1O");
  await page.locator("#record:disabled").waitFor();
  await press(page, "Undo");
  await set(page, "today.last_traded", "1990-01-05");
  await page.locator('[data-key="today.last_traded"] .error').waitFor();
  await placed(page).waitFor({ state: "hidden" });
});

test("a pasted list that is not the recorded portfolio is pointed out", async (t) => {
  const { page } = await withOrders(t, { model: "protect", floor: "90%" }, { cash: 50000 });
  await placed(page).click();
  await isRecorded(page);
  await upload(page, { "prices.csv": pricesCsv(undefined, 83) });
  await told(page, "data_replaced");
  await enterHoldings(page, "Alpha, 500");
  await told(page, "holdings_changed", "2001-07-13");
});

test("orders recorded on an example do not follow the user to their own data", async (t) => {
  const page = await openApp(t, browser, site.url);
  await tab(page, "Trades today");
  await set(page, "today.cash", "5000");
  await set(page, "today.strategy", "Protect");
  await placed(page).click();
  await page.getByRole("button", { name: "Recorded", disabled: true }).waitFor();
  await upload(page, { "prices.csv": pricesCsv() });
  await runProposal(page);
  assert.equal((await saved(page)).today, undefined);
});

test("what was really filled is recorded, can be seen after a reload, and can be undone", async (t) => {
  const { page, study } = await withOrders(t, { model: "equal_weight" }, { cash: 30000 });
  await page.getByText("Correct the shares, prices or cash first").click();
  await page.getByLabel("Shares filled of Beta").fill("9000");
  await page.locator("#record:disabled").waitFor();
  await page.getByLabel("Shares filled of Beta").fill("0");
  await page.getByLabel("Shares filled of Alpha").fill("10");
  await page.getByLabel("Price of Alpha").fill("101.5");
  await page.getByLabel("Cash after the orders").fill("18900");
  await placed(page).click();
  await isRecorded(page);
  await page.getByRole("button", { name: "these further orders", disabled: false }).waitFor();
  assert.equal(await page.locator(".fills input").evaluateAll((inputs) => inputs.map((input) => input.value).join("")), "");

  await reload(page);
  const { today } = await saved(page);
  assert.deepEqual([today.shares.Alpha, today.shares.Beta, today.cash], [10, undefined, 18900]);
  await tab(page, "Trades today");
  await page.locator(".visit > summary").click();
  await page.locator(".visit tr", { hasText: /Alpha.*101\.5.*1,015\.00/ }).waitFor();
  await press(page, "Undo this visit");
  assert.deepEqual(await saved(page), study);
});

test("orders that are recorded in a project opened after a look at an example are stored", async (t) => {
  const { page } = await withOrders(t, { model: "deviation", turnover_penalty: 1, anchor: "step" }, { cash: 50000 });
  const project = await downloaded(page, () => choose(page, "Project", "Save the project"));
  await choose(page, "Examples", "through 2008");
  await upload(page, { "saved.tracktree": project });
  await placed(page).click();
  await page.getByRole("button", { name: "Recorded", disabled: true }).waitFor();
  assert.equal(await page.locator("#table-orders tbody tr").count(), 0);
  await reload(page);
  assert.equal((await saved(page)).today.last_traded, "2001-07-13");
});

test("holdings that are typed on a first visit get orders once the prices are given", async (t) => {
  const page = await openApp(t, browser, site.url);
  await tab(page, "Trades today");
  await enterHoldings(page, "Alpha, 120");
  await told(page, "unknown_asset", "Alpha");
  await upload(page, { "prices.csv": pricesCsv() });
  await page.locator("#table-weights", { hasText: "Alpha" }).waitFor();
  assert.deepEqual((await saved(page)).today, { shares: { Alpha: 120 } });
});
