// Projects in files, in browser storage and in links.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { choose, commandLine, downloaded, example, linkTo, newPage, openApp, pricesCsv, savedStudy, sees, set, settled, shared, shownResult, tab, upload } from "./support.mjs";

const { site, browser } = await shared();
const files = { "prices.csv": pricesCsv() };

/** Reads the stored record, after replacing it if one is given. */
const stored = (page, record) =>
  page.evaluate(async (record) => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open("tracktree"));
    const store = database.transaction("projects", "readwrite").objectStore("projects");
    if (record) store.put({ ...record, files: record.files?.map(({ text, ...file }) => ({ ...file, blob: new Blob([text]) })) }, "/");
    const found = await done(store.get("/"));
    database.close();
    return found && { ...found, files: found.files?.map((file) => file.name) };
  }, record);

async function withOwnProject(t) {
  const page = await openApp(t, browser, site.url);
  await upload(page, files);
  await sees(page, "is taken as the benchmark");
  await set(page, "title", "Mine");
  await settled(page);
  return page;
}

test("a reload restores the project, until it is forgotten", async (t) => {
  const page = await withOwnProject(t);
  const before = await shownResult(page);
  await page.reload();
  await settled(page);
  assert.deepEqual(await shownResult(page), before);
  await choose(page, "Project", "Forget");
  await sees(page, "has forgotten");
  assert.equal(await stored(page), undefined);
  await page.reload();
  await page.getByRole("heading", { name: "crash of 2008" }).waitFor();
});

test("a saved project opens elsewhere, and on the command line", async (t) => {
  const page = await withOwnProject(t);
  const project = await downloaded(page, () => choose(page, "Project", "Save the project"));
  const other = await openApp(t, browser, site.url);
  await upload(other, { "saved.tracktree": project });
  await other.getByRole("heading", { name: "Mine" }).waitFor();
  await settled(other);
  assert.deepEqual(await shownResult(other), await shownResult(page));
  assert.deepEqual(JSON.parse(commandLine(t, { "saved.tracktree": project }, "run", "saved.tracktree")), await shownResult(page));
});

test("a damaged project and a newer one are refused, and change nothing", async (t) => {
  const [page, sample] = [await withOwnProject(t), readFileSync("tests/samples/project-1.tracktree", "utf8")];
  for (const [name, text] of [["cut.tracktree", sample.slice(0, 500)], ["newer.tracktree", sample.replace('"version": 1', '"version": 99')]]) {
    await upload(page, { [name]: text });
    await sees(page, new RegExp(`${name}.*Your current project is unchanged`));
  }
  assert.equal(JSON.parse((await stored(page)).study).title, "Mine");
});

test("version 1 of the project file and of the stored record open whole", async (t) => {
  const [page, record] = [await openApp(t, browser, site.url), JSON.parse(readFileSync("tests/samples/storage-1.json", "utf8"))];
  const study = JSON.parse(record.study);
  await stored(page, record);
  await page.reload();
  await settled(page);
  assert.deepEqual(JSON.parse(await savedStudy(page)), study);
  await set(page, "title", "Changed");
  await upload(page, { "old.tracktree": readFileSync("tests/samples/project-1.tracktree") });
  await page.getByRole("heading", { name: "Format 1" }).waitFor();
  await settled(page);
  assert.deepEqual(JSON.parse(await savedStudy(page)), study);
});

test("a stored record that is damaged or newer is reported, and kept through edits", async (t) => {
  const page = await openApp(t, browser, site.url);
  for (const [record, message] of [[{ version: 1, study: "{" }, "is damaged"], [{ version: 2, study: "later" }, "newer tracktree"]]) {
    await stored(page, record);
    await page.reload();
    await sees(page, message);
    await set(page, "title", "Edited");
    await settled(page);
    assert.equal((await stored(page)).study, record.study);
  }
});

for (const [why, breakStorage] of Object.entries({
  full: () => (IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); }),
  blocked: () => (IDBFactory.prototype.open = () => { throw new DOMException("", "SecurityError"); }),
})) {
  test(`storage that is ${why} gets a message, and the page works on`, async (t) => {
    const page = await newPage(t, browser);
    await page.addInitScript(breakStorage);
    await page.goto(site.url);
    await settled(page);
    await set(page, "backtest.steps", "5");
    await sees(page, `storage is ${why}`);
    await settled(page);
    assert.equal((await shownResult(page)).dates.length, 6);
  });
}

test("a link carries settings and no data, and replaces the stored project only on request", async (t) => {
  const page = await withOwnProject(t);
  await tab(page, "Trades today");
  await set(page, "today.cash", "31337");
  await choose(page, "Project", "Copy a link");
  const link = (await page.getByText("This link holds").textContent()).match(/http\S+/)[0];
  assert.ok(link.includes("Mine") && !link.includes("31337") && !link.includes("100.0000"));

  const other = await newPage(t, browser);
  await other.goto(link);
  await sees(other, 'the file "prices.csv" was not given');
  await upload(other, files);
  await settled(other);
  assert.deepEqual(await shownResult(other), await shownResult(page));

  await page.goto(linkTo(site.url, example()));
  await sees(page, "stores another project");
  await set(page, "title", "Theirs");
  await settled(page);
  assert.equal(JSON.parse((await stored(page)).study).title, "Mine");
  await page.getByRole("button", { name: "Store this one" }).click();
  await page.waitForURL(site.url);
  assert.equal(JSON.parse((await stored(page)).study).title, "Theirs");
});

test("newer prices keep every setting, and other data keeps what is held today", async (t) => {
  const page = await withOwnProject(t);
  await tab(page, "Trades today");
  await set(page, "today.peak", "31337");
  const before = JSON.parse(await savedStudy(page));
  const keptWith = async (name) => {
    await sees(page, "settings and holdings are kept");
    await settled(page);
    assert.deepEqual(JSON.parse(await savedStudy(page)), { ...before, data: { ...before.data, files: [name] } });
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
  await sees(page, /is taken as the benchmark.*were for the old data.*The deposit of 500 is removed/);
  const { title, today } = JSON.parse(await savedStudy(page));
  assert.deepEqual([title, today], [undefined, before.today]);
});

test("a second download is read as the first was, and outdates typed prices and a deposit", async (t) => {
  const ticker = (weeks, column) => ["Date,Open,Close,Adj Close", ...pricesCsv(undefined, weeks).split("\n").slice(1).map((line) => line.split(",")).map((cells) => [cells[0], 1, cells[column], cells[4]].join(","))].join("\n");
  const data = { files: ["SPY.csv", "XLE.csv"], benchmark: "SPY", read: { "XLE.csv": { column: "Close" } } };
  const study = { version: 1, data, scenarios: { window: 30 }, strategies: [{ model: "equal_weight" }], today: { shares: { XLE: 3 }, prices: { XLE: 99 }, deposit: -50 } };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "SPY.csv": ticker(80, 1), "XLE.csv": ticker(80, 2) });
  await page.getByRole("heading", { name: "Following SPY" }).waitFor();
  await sees(page, "Assets: 1 of 2 series");
  await settled(page);
  const before = await shownResult(page);
  await upload(page, { "XLE (1).csv": ticker(81, 2), "SPY (1).csv": ticker(81, 1) });
  await sees(page, /are kept. The prices that you typed.*The withdrawal of 50 is removed/);
  await settled(page);
  assert.deepEqual((await shownResult(page)).strategies[0].wealth.slice(0, -1), before.strategies[0].wealth);
  assert.deepEqual(JSON.parse(await savedStudy(page)).today, { shares: { XLE: 3 } });
});

test("a download that lacks a series, or one file of two, keeps the study", async (t) => {
  const bills = ["date,Bills", ...pricesCsv(undefined, 90).split("\n").slice(1).map((line, week) => `${line.slice(0, 10)},${100 * 1.001 ** week}`)].join("\n");
  const data = { files: ["prices.csv", "bills.csv"], benchmark: "Index", frequency: "monthly" };
  const study = { version: 1, data, cash_rate: "Bills", scenarios: { window: 9 }, strategies: [{ model: "protect", floor: "95%", floor_due: 12 }] };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "prices.csv": pricesCsv(), "bills.csv": bills });
  await sees(page, "Assets: 3 of 5 series");
  await upload(page, { "prices.csv": pricesCsv(["Index", "Alpha", "Beta"], 85) });
  await sees(page, /are kept. Kept beside it, and no newer: bills.csv. The new data lacks Gamma/);
  await settled(page);
  assert.deepEqual(JSON.parse(await savedStudy(page)), study);
  assert.equal((await shownResult(page)).dates.at(-1).slice(0, 7), "2001-08");
});

test("a deposit outlasts newer interest and a failed download, but not later prices", async (t) => {
  const bills = (weeks) => pricesCsv(["Bills"], weeks).replace(/,[\d.]+/g, ",100");
  const today = { cash: 500, deposit: 70 };
  const study = { version: 1, data: { files: ["prices.csv", "bills.csv"], benchmark: "Index" }, cash_rate: "Bills", strategies: [{ model: "equal_weight" }], today };
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(study), "prices.csv": pricesCsv(), "bills.csv": bills(80) });
  await sees(page, "Assets: 3 of 5 series");
  await upload(page, { "bills (1).csv": bills(100) });
  await sees(page, "no newer: prices.csv");
  await settled(page);
  await upload(page, { "prices (1).csv": "<html><body>Too many requests</body></html>" });
  await settled(page, "Not run");
  assert.deepEqual(JSON.parse(await savedStudy(page)).today, today);
  const months = pricesCsv(["Index", "Alpha", "Beta"], 97).split("\n").filter((_, line) => line % 4 === 0);
  await upload(page, { "prices (2).csv": months.join("\n") });
  await sees(page, /lacks Gamma. A period is now a month, not a week.*The deposit of 70 is removed/);
  assert.deepEqual(JSON.parse(await savedStudy(page)).today, { cash: 500 });
});

test("a file under a new name takes the place of the one that had its series", async (t) => {
  const bills = (weeks) => pricesCsv(["Bills"], weeks).replace(/,[\d.]+/g, ",100");
  const on = (files) => ({ version: 1, data: { files, benchmark: "Index" }, cash_rate: "Bills", scenarios: { window: 30 }, strategies: [{ model: "protect", floor: 900 }] });
  const page = await openApp(t, browser, site.url);
  await upload(page, { "study.json": JSON.stringify(on(["prices.csv", "bills.csv"])), "prices.csv": pricesCsv(), "bills.csv": bills(80) });
  await sees(page, "Assets: 3 of 5 series");
  await upload(page, { "rates-feb.csv": bills(100) });
  await sees(page, "no newer: prices.csv.");
  await settled(page);
  assert.deepEqual(JSON.parse(await savedStudy(page)), on(["rates-feb.csv", "prices.csv"]));
  await upload(page, { "prices-feb.csv": pricesCsv(undefined, 85) });
  await sees(page, "no newer: rates-feb.csv.");
  await settled(page);
  assert.deepEqual(JSON.parse(await savedStudy(page)), on(["prices-feb.csv", "rates-feb.csv"]));

  await upload(page, { "world.csv": pricesCsv(["Index", "Delta", "Omega"]) });
  await sees(page, "These were for the old data");
  assert.deepEqual(JSON.parse(await savedStudy(page)).data.files, ["world.csv"]);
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
  assert.deepEqual(JSON.parse(await savedStudy(page)).today, today);
  await upload(page, { "prices (1).csv": pricesCsv(undefined, 82) }, "Add files");
  await sees(page, "The prices that you typed were older");
  assert.deepEqual(JSON.parse(await savedStudy(page)).today, { cash: 500 });
});

test("a link starts from the same wealth, without the holdings", async (t) => {
  const page = await openApp(t, browser, linkTo(site.url, { ...example(), portfolio: { cash: 200, holdings: { Energy: 500, Health: 300 } } }));
  await choose(page, "Project", "Copy a link");
  const link = new URL((await page.getByText("This link holds").textContent()).match(/http\S+/)[0]);
  assert.deepEqual(JSON.parse(new URLSearchParams(link.hash.slice(1)).get("study")).portfolio, { cash: 1000 });
});
