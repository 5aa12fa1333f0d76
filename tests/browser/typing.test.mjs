// Today's orders while people type as they do: key by key, without Enter, and during a run.

import assert from "node:assert/strict";
import { test } from "node:test";
import { commandLine, downloaded, enterHoldings, exported, field, newPage, pricesCsv, saved, savedStudy, set, settled, shared, tab, told, upload } from "./support.mjs";
import { keepUnfinished } from "./unfinished.mjs";

const { site, browser } = await shared();
const files = { "prices.csv": pricesCsv() };
const STUDY = {
  version: 1,
  data: { files: ["prices.csv"], benchmark: "Index" },
  scenarios: { window: 30 },
  strategies: [{ name: "Protect", model: "protect", floor: 9000 }, { model: "deviation" }],
  today: { shares: { Alpha: 50 }, cash: 5000 },
};
const today = async (page) => (await saved(page)).today;
const orders = (page) => page.locator('[aria-busy="false"] #table-orders').waitFor();

async function withOrders(t, options, prepare = () => {}) {
  const page = await newPage(t, browser, options);
  await prepare(page);
  await page.goto(site.url);
  await settled(page);
  await upload(page, { "study.json": JSON.stringify(STUDY), ...files });
  await page.getByRole("heading", { name: "Following Index" }).waitFor();
  await settled(page);
  await tab(page, "Trades today");
  await orders(page);
  return page;
}

test("a click that leaves a field downloads the orders for its new value", async (t) => {
  const page = await withOrders(t);
  for (const [control, text] of [[field(page, "today.cash"), "7000"], [page.locator("#holdings"), "Beta, 30"]]) {
    await control.fill(text);
    // In one task, so that no answer can come between the two.
    const leaveAndClick = () => page.locator("#table-orders .tools button").evaluate((button) => (button.focus(), button.click()));
    const csv = String(await downloaded(page, leaveAndClick));
    assert.equal(csv.slice(1).trim(), commandLine(t, { ...files, "study.json": await savedStudy(page) }, "trades", "study.json", "--csv").trim());
  }
  assert.deepEqual(await today(page), { shares: { Beta: 30 }, cash: 7000 });
});

test("new orders do not move a button from under a slow click", async (t) => {
  const page = await withOrders(t);
  // Wealth below the floor brings a warning, which goes above the table.
  await field(page, "today.cash").fill("10");
  const csv = await downloaded(page, () => page.locator("#table-orders .tools button").click({ delay: 200 }));
  assert.match(String(csv), /Alpha,Sell,50,/);
});

test("holdings and orders do not wait for a backtest that has every worker", async (t) => {
  const page = await withOrders(t, {}, (page) => page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 1 })));
  await keepUnfinished(page, "backtest");
  await set(page, "strategies[1].scenarios.branching", "all, 30, 30, 8");
  await settled(page, "Running");
  await enterHoldings(page, "Beta, 60");
  await page.locator("#table-weights", { hasText: "Beta" }).waitFor();
  await orders(page);
  assert.deepEqual((await today(page)).shares, { Beta: 60 });
  await page.getByRole("button", { name: "Cancel" }).click();
  await settled(page, "Cancelled");
  assert.equal(await page.locator(".stale").count(), 0);
});

test("a list that is not read yet outdates the orders, and outlives a look at another tab", async (t) => {
  const page = await withOrders(t);
  await page.getByLabel("Today's orders").dispatchEvent("click");
  await page.locator("#holdings").press("End");
  await page.keyboard.type("Beta, 1,200");
  await page.locator('[aria-busy="true"] #table-orders').waitFor();
  const typed = await page.locator("#holdings").inputValue();
  await tab(page, "Backtest");
  await tab(page, "Trades today");
  await told(page, "bad_row");
  assert.deepEqual([await page.locator("#holdings").inputValue(), await page.locator("#table-orders").count()], [typed, 0]);
  await exported(page, "Report");
  await told(page, "nothing_to_export");
  assert.ok(await page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true }))));
  await page.getByRole("button", { name: "Undo" }).click();
  await orders(page);
  assert.equal(await page.locator("#holdings").inputValue(), "Alpha, 50\n");
});

test("the unit applies to what is typed, and changes only when it is told to", async (t) => {
  const page = await withOrders(t);
  await enterHoldings(page, "Alpha, $3500");
  await orders(page);
  assert.equal(await page.locator("#holdings").inputValue(), "Alpha, 3500 in money\n");
  await enterHoldings(page, "Alpha, 20");
  await orders(page);
  assert.deepEqual(await today(page), { shares: { Alpha: 20 }, cash: 5000 });
  await page.locator("#holdings").fill("Beta, 4000");
  await field(page, "holdings-unit").selectOption("money");
  await orders(page);
  assert.deepEqual(await today(page), { money: { Beta: 4000 }, cash: 5000 });
});

test("a German thousands mark is refused beside its field, and decimals read back", async (t) => {
  const page = await withOrders(t, { locale: "de-DE" });
  await set(page, "today.cash", "20.000");
  await page.locator('[data-key="today.cash"] .error', { hasText: "Write 20000 or 20.0000" }).waitFor();
  assert.equal(await page.locator("#table-orders").count(), 0);
  await set(page, "today.cash", "20000");
  await set(page, "today.lot", "1.000");
  await page.locator('[data-key="today.lot"] .error', { hasText: "Write 1000 or 1.0000" }).waitFor();
  await set(page, "today.lot", "");
  await enterHoldings(page, "Alpha\t1.500");
  await told(page, "ambiguous_amount", "1.500");
  await enterHoldings(page, "Alpha, 1.1250");
  await orders(page);
  await enterHoldings(page, `${await page.locator("#holdings").inputValue()}Beta, 2`);
  await orders(page);
  assert.deepEqual(await today(page), { shares: { Alpha: 1.125, Beta: 2 }, cash: 20000 });
  assert.equal(await page.locator(".error").count(), 0);
});

test("keys in the list of assets add none, and a price begins as the data's", async (t) => {
  const page = await withOrders(t);
  await page.getByText("Today's prices", { exact: true }).click();
  for (let presses = 0; presses < 2; presses++) await field(page, "today.prices").press("ArrowDown");
  await page.getByRole("button", { name: "Add", exact: true }).click();
  assert.deepEqual((await today(page)).prices, { Beta: Number(files["prices.csv"].split(",").at(-2)) });
  assert.equal(await field(page, "today.prices").inputValue(), "");
});

test("Run, pressed from a field, does not cancel the run that leaving the field starts", async (t) => {
  const page = await withOrders(t);
  await page.getByText("For researchers").click();
  await field(page, "scenarios.branching").fill("all, 30, 5");
  await page.locator("#run").click({ delay: 30 });
  await settled(page);
});

test("orders in a tab that stood open say how old their prices have become", async (t) => {
  const page = await withOrders(t, {}, (page) => page.clock.setFixedTime("2001-07-14T12:00Z"));
  assert.equal(await page.locator("[data-code=stale_data]").count(), 0);
  await page.clock.setFixedTime("2001-08-03T12:00Z");
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange", { bubbles: true })));
  await told(page, "stale_data", "21");
  await page.clock.setFixedTime("2001-08-04T12:00Z");
  await page.getByRole("heading", { name: "Following Index" }).click();
  await told(page, "stale_data", "22");
});
