// Projects in files, in browser storage and in links.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { choose, commandLine, downloaded, example, linkTo, newPage, openApp, pricesCsv, savedStudy, sees, set, settled, shared, shownResult, tab, upload, withOwnProject } from "./support.mjs";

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

test("a reload restores the project, until it is forgotten", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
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

test("a tab that has fallen behind replaces another tab's changes only on request", async (t) => {
  const old = await withOwnProject(t, browser, site.url);
  const newer = await old.context().newPage();
  await newer.goto(site.url);
  await newer.getByRole("heading", { name: "Mine" }).waitFor();
  const storedAfter = async (page, title) => {
    await set(page, "title", title);
    await settled(page);
    return JSON.parse((await stored(page)).study).title;
  };
  assert.equal(await storedAfter(newer, "Newer"), "Newer");
  assert.equal(await storedAfter(old, "Old"), "Newer");
  await sees(old, "changes from another tab");
  assert.equal(await storedAfter(newer, "Newest"), "Newest");
  await old.getByRole("button", { name: "Store this one in its place" }).click();
  assert.equal(await storedAfter(old, "Chosen"), "Chosen");
  assert.equal(await storedAfter(newer, "Behind"), "Chosen");
});

test("a tab learns of another's changes when the user returns to it", async (t) => {
  const old = await withOwnProject(t, browser, site.url);
  const returnTo = (page) => page.evaluate(() => (dispatchEvent(new Event("focus")), globalThis.tracktreeHost.isBehind()));
  assert.equal(await returnTo(old), false);
  await stored(old, JSON.parse(readFileSync("tests/samples/storage-1.json", "utf8")));
  await returnTo(old);
  await sees(old, "changes from another tab");
});

test("a look at an example leaves one's own project stored", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
  const lookAtExample = async () => {
    await choose(page, "Examples", "crash of 2008");
    await sees(page, "Your own project is still stored");
    await settled(page);
  };
  await lookAtExample();
  await page.getByRole("button", { name: "Undo" }).click();
  await set(page, "title", "Back again");
  await lookAtExample();
  await set(page, "backtest.steps", "5");
  await settled(page);
  await page.reload();
  await page.getByRole("heading", { name: "Back again" }).waitFor();
});

test("a saved project opens elsewhere, and on the command line", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
  const project = await downloaded(page, () => choose(page, "Project", "Save the project"));
  const other = await openApp(t, browser, site.url);
  await upload(other, { "saved.tracktree": project });
  await other.getByRole("heading", { name: "Mine" }).waitFor();
  await settled(other);
  assert.deepEqual(await shownResult(other), await shownResult(page));
  assert.deepEqual(JSON.parse(commandLine(t, { "saved.tracktree": project }, "run", "saved.tracktree")), await shownResult(page));
});

test("a damaged project and a newer one are refused, and change nothing", async (t) => {
  const [page, sample] = [await withOwnProject(t, browser, site.url), readFileSync("tests/samples/project-1.tracktree", "utf8")];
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
    await upload(page, files);
    await page.getByRole("heading", { name: "Following Index" }).waitFor();
    await settled(page);
    for (const text of ["is taken as the benchmark", `storage is ${why}`]) assert.equal(await page.getByText(text).count(), 1, text);
  });
}

test("a link carries settings and no data, and replaces the stored project only on request", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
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

test("a link starts from the same wealth, without the holdings", async (t) => {
  const page = await openApp(t, browser, linkTo(site.url, { ...example(), portfolio: { cash: 200, holdings: { Energy: 500, Health: 300 } } }));
  await choose(page, "Project", "Copy a link");
  const link = new URL((await page.getByText("This link holds").textContent()).match(/http\S+/)[0]);
  assert.deepEqual(JSON.parse(new URLSearchParams(link.hash.slice(1)).get("study")).portfolio, { cash: 1000 });
});
