// Newer downloads, and other data, in a project that already has some.

import assert from "node:assert/strict";
import { test } from "node:test";
import { openApp, press, pricesCsv, reload, runProposal, saved, sees, set, settled, shared, shownResult, tab, told, upload, withOwnProject } from "./support.mjs";

const { site, browser } = await shared();
const FAILED = "<html><body>Too many requests</body></html>";
const bills = (weeks) => pricesCsv(["Bills"], weeks).replace(/,[\d.]+/g, ",100");
/** One ticker's bars, whose series is named after its file. */
const ticker = (weeks, column) => ["Date,Open,Close,Adj Close", ...pricesCsv(undefined, weeks).split("\n").slice(1).map((line) => line.split(",")).map((cells) => [cells[0], 1, cells[column], cells[4]].join(","))].join("\n");
/** The last 80 weeks, without their dates. */
const undated = (weeks, names = ["Index", "Alpha"]) => [names.join(","), ...pricesCsv(names, weeks).split("\n").slice(-80).map((line) => line.slice(11))].join("\n");

async function withStudy(t, files, settings) {
  const study = { version: 1, scenarios: { window: 30 }, strategies: [{ model: "protect", floor: 900 }], ...settings, data: { files: Object.keys(files), benchmark: "Index" } };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), ...files });
  await page.getByRole("heading", { name: "Following Index" }).waitFor();
  await sees(page, /Assets: \d of \d series/);
  await settled(page);
  return { page, study };
}

test("newer prices keep every setting, and other data keeps what is held today", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
  await tab(page, "Trades today");
  await set(page, "today.peak", "31337");
  const before = await saved(page);
  const keptWith = async (name) => {
    await told(page, "data_replaced");
    await settled(page);
    assert.deepEqual(await saved(page), { ...before, data: { ...before.data, files: [name] } });
  };
  await upload(page, { "prices (1).csv": pricesCsv(undefined, 85) });
  await keptWith("prices (1).csv");
  assert.equal((await shownResult(page)).dates.at(-1), "2001-08-17");
  await page.getByRole("button", { name: "Remove prices (1).csv" }).click();
  await upload(page, { "later.csv": pricesCsv(undefined, 86) }, "Add files");
  await page.getByRole("button", { name: "Remove later.csv" }).waitFor();
  await keptWith("later.csv");

  await set(page, "today.deposit", "500");
  await upload(page, { "later.csv": pricesCsv(["Index", "Delta"]) });
  await runProposal(page);
  await told(page, "settings_left_out");
  await told(page, "deposit_removed", "500");
  const { title, today } = await saved(page);
  assert.deepEqual([title, today], [undefined, before.today]);
});

test("a second download is read as the first was, and outdates typed prices and a deposit", async (t) => {
  const data = { files: ["SPY.csv", "XLE.csv"], benchmark: "SPY", read: { "XLE.csv": { column: "Close" } } };
  const study = { version: 1, data, scenarios: { window: 30 }, strategies: [{ model: "equal_weight" }], today: { shares: { XLE: 3 }, prices: { XLE: 99 }, deposit: -50 } };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "SPY.csv": ticker(80, 1), "XLE.csv": ticker(80, 2) });
  await page.getByRole("heading", { name: "Following SPY" }).waitFor();
  await sees(page, "Assets: 1 of 2 series");
  await settled(page);
  const before = await shownResult(page);
  await upload(page, { "XLE (1).csv": ticker(81, 2), "SPY (1).csv": ticker(81, 1) });
  await told(page, "data_replaced");
  await told(page, "typed_prices_removed");
  await told(page, "deposit_removed", "50");
  await settled(page);
  assert.deepEqual((await shownResult(page)).strategies[0].wealth.slice(0, -1), before.strategies[0].wealth);
  assert.deepEqual((await saved(page)).today, { shares: { XLE: 3 } });
});

test("a download follows a file that the study names with its folder", async (t) => {
  const data = { files: ["data/SPY.csv", "data/XLE.csv"], benchmark: "SPY", read: { "data/XLE.csv": { column: "Close" } } };
  const study = { version: 1, data, scenarios: { window: 30 }, strategies: [{ model: "equal_weight" }] };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "SPY.csv": ticker(80, 1), "XLE.csv": ticker(80, 2) });
  await sees(page, "Assets: 1 of 2 series");
  await settled(page);
  const before = await shownResult(page);
  await upload(page, { "XLE.csv": ticker(81, 2), "SPY (1).csv": ticker(81, 1) });
  await told(page, "data_replaced");
  await settled(page);
  assert.deepEqual((await shownResult(page)).strategies[0].wealth.slice(0, -1), before.strategies[0].wealth);
});

test("a download that lacks a series, or one file of two, keeps the study", async (t) => {
  const growing = ["date,Bills", ...pricesCsv(undefined, 90).split("\n").slice(1).map((line, week) => `${line.slice(0, 10)},${100 * 1.001 ** week}`)].join("\n");
  const data = { files: ["prices.csv", "bills.csv"], benchmark: "Index", frequency: "monthly" };
  const study = { version: 1, data, cash_rate: "Bills", scenarios: { window: 9 }, strategies: [{ model: "protect", floor: "95%", floor_due: 12 }] };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "prices.csv": pricesCsv(), "bills.csv": growing });
  await sees(page, "Assets: 3 of 5 series");
  await upload(page, { "prices.csv": pricesCsv(["Index", "Alpha", "Beta"], 85) });
  await press(page, "Replace the old file");
  await told(page, "files_not_replaced", "bills.csv");
  await told(page, "series_lacking", "Gamma");
  await settled(page);
  assert.deepEqual(await saved(page), study);
  assert.equal((await shownResult(page)).dates.at(-1).slice(0, 7), "2001-08");
});

test("a deposit outlasts newer interest and a failed download, but not later prices", async (t) => {
  const today = { cash: 500, deposit: 70 };
  const study = { version: 1, data: { files: ["prices.csv", "bills.csv"], benchmark: "Index" }, cash_rate: "Bills", strategies: [{ model: "equal_weight" }], today };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "prices.csv": pricesCsv(), "bills.csv": bills(80) });
  await sees(page, "Assets: 3 of 5 series");
  await upload(page, { "bills (1).csv": bills(100) });
  await told(page, "files_not_replaced", "prices.csv");
  await settled(page);
  await upload(page, { "prices (1).csv": FAILED });
  await told(page, "not_a_table");
  assert.deepEqual((await saved(page)).today, today);
  const months = pricesCsv(["Index", "Alpha", "Beta"], 97).split("\n").filter((_, line) => line % 4 === 0);
  await upload(page, { "prices (2).csv": months.join("\n") });
  await press(page, "Replace the old file");
  await told(page, "series_lacking", "Gamma");
  await told(page, "period_changed", "month");
  await told(page, "deposit_removed", "70");
  assert.deepEqual((await saved(page)).today, { cash: 500 });
});

test("a file under a new name takes the place of the one that had its series", async (t) => {
  const on = (files) => ({ version: 1, data: { files, benchmark: "Index" }, cash_rate: "Bills", scenarios: { window: 30 }, strategies: [{ model: "protect", floor: 900 }] });
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(on(["prices.csv", "bills.csv"])), "prices.csv": pricesCsv(), "bills.csv": bills(80) });
  await sees(page, "Assets: 3 of 5 series");
  await upload(page, { "rates-feb.csv": bills(100) });
  await told(page, "files_not_replaced", "prices.csv");
  await settled(page);
  assert.deepEqual(await saved(page), on(["prices.csv", "rates-feb.csv"]));
  await upload(page, { "prices-feb.csv": pricesCsv(undefined, 85) });
  await told(page, "files_not_replaced", "rates-feb.csv");
  await settled(page);
  assert.deepEqual(await saved(page), on(["prices-feb.csv", "rates-feb.csv"]));

  await upload(page, { "world.csv": pricesCsv(["Index", "Delta", "Omega"]) });
  await told(page, "settings_left_out");
  assert.deepEqual((await saved(page)).data.files, ["world.csv"]);
});

test("added files outdate typed prices only if they bring later ones", async (t) => {
  const today = { cash: 500, prices: { Alpha: 99 } };
  const study = { version: 1, data: { files: ["prices.csv"], benchmark: "Index" }, strategies: [{ model: "equal_weight" }], today };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "prices.csv": pricesCsv() });
  await sees(page, "Assets: 3 of 4 series");
  await upload(page, { "more.csv": pricesCsv(["Delta", "Omega"], 82) }, "Add files");
  await sees(page, "Assets: 5 of 6 series");
  await settled(page);
  assert.deepEqual((await saved(page)).today, today);
  await upload(page, { "prices (1).csv": pricesCsv(undefined, 82) }, "Add files");
  await told(page, "typed_prices_removed");
  assert.deepEqual((await saved(page)).today, { cash: 500 });
});

test("a failed download replaces nothing, under any name and by either button", async (t) => {
  const { page, study } = await withStudy(t, { "prices.csv": pricesCsv(), "bills.csv": bills(90) }, { cash_rate: "Bills", today: { deposit: 70 } });
  for (const [name, button] of [["prices-0404.csv"], ["prices (1).csv"], ["prices.csv", "Add files"], ["more.csv", "Add files"]]) {
    await upload(page, { [name]: FAILED }, button);
    await told(page, "not_a_table", name);
    await settled(page);
    assert.deepEqual(await saved(page), study);
  }
});

test("a new file that needs an answer is taken, and asks", async (t) => {
  const twice = (csv) => `${csv}\n${csv.split("\n").at(-1).replace(/,[\d.]+$/, ",99")}`;
  for (const [name, names, button] of [["prices (1).csv"], ["export.csv"], ["more.csv", ["Delta"], "Add files"]]) {
    const { page, study } = await withStudy(t, { "prices.csv": pricesCsv() }, { title: "Following Index" });
    await upload(page, { [name]: twice(pricesCsv(names, 82)) }, button);
    await page.getByRole("alert").getByRole("button", { name: /last/i }).click();
    await settled(page);
    const files = button ? ["prices.csv", name] : [name];
    assert.deepEqual(await saved(page), { ...study, data: { ...study.data, files, read: { [name]: { duplicates: "last" } } } });
  }
});

test("the file of interest stays beside prices that are not the old ones", async (t) => {
  const { page } = await withStudy(t, { "prices.csv": pricesCsv(), "bills.csv": bills(90) }, { cash_rate: "Bills" });
  await upload(page, { "wider.csv": pricesCsv(["Index", "Alpha", "Beta", "Gamma", "Delta"], 82) });
  await press(page, "Replace the old file");
  await sees(page, "Assets: 4 of 6 series");
  await page.getByRole("button", { name: "Remove wider.csv" }).click();
  await sees(page, "of 1 series");
  await upload(page, { "later.csv": pricesCsv(undefined, 83) });
  await sees(page, "Assets: 3 of 5 series");
  await settled(page);
  assert.deepEqual((await saved(page)).data.files, ["bills.csv", "later.csv"]);
  await upload(page, { "undated.csv": undated(80, ["Market", "Omega"]) });
  await runProposal(page);
  await told(page, "settings_left_out", "interest");
});

test("tickers keep their names under dated files, and a second download that is only added extends the first", async (t) => {
  const { page } = await withStudy(t, { "Index.csv": ticker(80, 1), "HK_0700.csv": ticker(80, 2) }, { today: { shares: { HK_0700: 3 } } });
  for (const [weeks, date] of [[81, "_2025-04-04"], [82, " 20250411 (1)"]]) {
    await upload(page, { [`Index${date}.csv`]: ticker(weeks, 1), [`HK_0700${date}.csv`]: ticker(weeks, 2) });
    await page.getByRole("button", { name: `Remove Index${date}.csv` }).waitFor();
    await settled(page);
    const { data, scenarios } = await saved(page);
    assert.deepEqual([data.benchmark, data.files.length, scenarios.window], ["Index", 2, 30]);
    assert.deepEqual((await shownResult(page)).assets, ["HK_0700"]);
  }
  await upload(page, { "HK_0005.csv": ticker(82, 3) }, "Add files");
  await sees(page, "Assets: 2 of 3 series");
  await upload(page, { "Index (1).csv": ticker(83, 1) }, "Add files");
  await page.getByRole("button", { name: "Remove Index (1).csv" }).waitFor();
  await settled(page);
  assert.deepEqual((await shownResult(page)).assets, ["HK_0700", "HK_0005"]);
});

test("a deposit goes when the benchmark's file is removed and added again, or undated prices move on", async (t) => {
  const today = { cash: 500, deposit: 70 };
  const { page } = await withStudy(t, { "Index.csv": ticker(80, 1), "A.csv": ticker(80, 2), "B.csv": ticker(80, 3) }, { today });
  await page.getByRole("button", { name: "Remove Index.csv" }).click();
  await sees(page, "of 2 series");
  await upload(page, { "Index.csv": ticker(81, 1) }, "Add files");
  await told(page, "deposit_removed", "70");

  const other = (await withStudy(t, { "prices.csv": undated(80) }, { today })).page;
  await upload(other, { "prices (1).csv": undated(80) });
  await told(other, "data_replaced");
  await settled(other);
  assert.deepEqual((await saved(other)).today, today);
  await upload(other, { "prices (2).csv": undated(81) });
  await press(other, "Replace the old file");
  await told(other, "deposit_removed", "70");
});

test("a restated split, holdings in money, an older download and a lost series are pointed out", async (t) => {
  const { page } = await withStudy(t, { "prices.csv": pricesCsv() }, { today: { shares: { Alpha: 3, Beta: 2 }, money: { Gamma: 500 } } });
  const halved = pricesCsv(undefined, 81).replace(/^([\d-]+,[^,]+),([^,]+)/gm, (_, start, price) => `${start},${price / 2}`);
  await upload(page, { "prices (1).csv": halved });
  await press(page, "Replace the old file");
  await told(page, "possible_split", "Alpha");
  await told(page, "money_does_not_follow_prices");
  await upload(page, { "prices (1).csv": pricesCsv(["Index", "Alpha", "Beta"], 79) }, "Add files");
  await press(page, "Replace the old file");
  await told(page, "series_lacking", "Gamma");
  await told(page, "ends_earlier", /2001-07-06.*2001-07-20/);
});

test("the last month extends the stored prices, and a second ticker under the same name is asked about", async (t) => {
  const { page } = await withStudy(t, { "Index.csv": ticker(80, 1), "HistoricalPrices.csv": ticker(80, 2) }, {});
  const lastMonth = (csv) => csv.split("\n").toSpliced(1, 78).join("\n");
  const bars = (column) => ticker(84, column).replace(/,([\d.]+),[\d.]+$/gm, ",$1,$1");
  await upload(page, { "Index.csv": lastMonth(ticker(84, 1)), "HistoricalPrices.csv": lastMonth(ticker(84, 2)) });
  await told(page, "history_extended");
  await upload(page, { "HistoricalPrices.csv": bars(3) }, "Add files");
  await press(page, "Add it as another series");
  await reload(page);
  await tab(page, "Data");
  const counts = page.locator("#table-series tbody td:nth-child(3)");
  await counts.first().waitFor();
  assert.deepEqual(await counts.allTextContents(), ["84", "84", "84"]);
});
