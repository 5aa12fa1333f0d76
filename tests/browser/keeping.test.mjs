// Projects in files, in browser storage and in links. Their rules are tested natively; here they meet a real browser.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { choose, commandLine, downloaded, enterHoldings, example, isStored, linkTo, newPage, openApp, press, pricesCsv, reload, saved, set, settled, shared, shownResult, sweepDone, tab, told, upload, withOwnProject, withStudyFile } from "./support.mjs";

const { site, browser } = await shared();
const files = { "prices.csv": pricesCsv() };
const sample = (name) => JSON.parse(readFileSync(`tests/samples/${name}`, "utf8"));
const heading = (page, name) => page.getByRole("heading", { level: 1, name }).waitFor();
const projectNames = (page) => page.locator(".menu-items .project").allTextContents();
const OWN = {
  version: 1,
  title: "Mine",
  data: { files: ["prices.csv"], benchmark: "Index" },
  scenarios: { branching: ["all"], window: 30 },
  backtest: { steps: 5 },
  strategies: [{ model: "deviation" }, { model: "equal_weight" }],
  today: { shares: { Alpha: 30 }, cash: 500, peak: 9000 },
};

/** Puts entries into storage, with each `{blob: text}` as a Blob, and returns all the keys. */
const storage = (page, entries = []) =>
  page.evaluate(async (entries) => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open("tracktree"));
    const store = database.transaction("projects", "readwrite").objectStore("projects");
    for (const [key, { blob, ...value }] of entries) {
      if (value.files) value.files = value.files.map(({ text, ...file }) => ({ ...file, blob: new Blob([text]) }));
      store.put(blob === undefined ? value : new Blob([blob]), key);
    }
    const keys = await done(store.getAllKeys());
    database.close();
    return keys;
  }, entries);

test("a reload restores the project, until all is forgotten", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
  const before = await shownResult(page);
  await reload(page);
  assert.deepEqual(await shownResult(page), before);
  await choose(page, "Project", "Forget");
  await press(page, "Change nothing");
  assert.equal((await storage(page)).length, 2);
  await choose(page, "Project", "Forget");
  await press(page, "Forget everything");
  await told(page, "forgotten");
  assert.deepEqual(await storage(page), []);
  await page.reload();
  await heading(page, "through 2008");
});

test("a sweep's point opens beside the project, and the sweep is there on the way back", async (t) => {
  const study = { ...OWN, explore: { analysis: "costs", values: [0.001, 0.01] } };
  const page = await withStudyFile(t, browser, site.url, study);
  const openPoint = async () => {
    await tab(page, "Explore");
    await sweepDone(page);
    await page.locator("#panel canvas").first().press("Home");
    await page.keyboard.press("Enter");
    await heading(page, "Mine at");
    await settled(page);
  };
  await openPoint();
  await page.evaluate(() => {
    const post = Worker.prototype.postMessage;
    globalThis.points = 0;
    Worker.prototype.postMessage = function (message, ...rest) {
      globalThis.points += Number(Boolean(message.job?.request.task.point ?? message.job?.request.task.plan === null));
      post.call(this, message, ...rest);
    };
  });
  await press(page, "Back to Mine");
  await openPoint();
  assert.equal(await page.evaluate(() => globalThis.points), 0);
  await page.reload();
  await settled(page);
  assert.deepEqual(await saved(page), study);
});

test("a study file and an example open beside one's own project, which can be renamed and deleted", async (t) => {
  const page = await withStudyFile(t, browser, site.url, OWN);
  await upload(page, { "bare.json": JSON.stringify({ ...OWN, title: "Bare", today: undefined }) });
  await heading(page, "Bare");
  await settled(page);
  await press(page, "Remove prices.csv");
  await choose(page, "Examples", "through 2008");
  await set(page, "backtest.steps", "5");
  await reload(page);
  assert.deepEqual(await projectNames(page), ["Mine", "Bare", example().title]);
  await choose(page, "Project", "Mine");
  await settled(page);
  assert.deepEqual(await saved(page), OWN);

  await choose(page, "Project", "Projects and earlier states");
  await page.getByLabel("The name of Mine").fill("Pension");
  await page.keyboard.press("Enter");
  await page.locator("#projects li").nth(1).getByRole("button", { name: "Delete" }).click();
  await press(page, "Delete it");
  await told(page, "forgotten");
  await reload(page);
  assert.deepEqual(await projectNames(page), ["Pension", example().title]);
});

test("earlier states outlive a reload, and one that was undone can be restored", async (t) => {
  const page = await withStudyFile(t, browser, site.url, OWN);
  await tab(page, "Trades today");
  await enterHoldings(page, "Beta, 7");
  await page.locator("#table-weights", { hasText: "Beta" }).waitFor();
  await reload(page);
  await press(page, "Undo");
  assert.deepEqual(await saved(page), OWN);
  await reload(page);
  await choose(page, "Project", "Projects and earlier states");
  await page.locator("#earlier li", { hasText: "Changed the holdings" }).getByRole("button", { name: "Restore" }).click();
  assert.deepEqual((await saved(page)).today.shares, { Beta: 7 });
});

test("a wrong separator can be taken back after a reload", async (t) => {
  const page = await withStudyFile(t, browser, site.url, OWN);
  await tab(page, "Data");
  await page.getByLabel("Separator", { exact: true }).selectOption("semicolon");
  await settled(page, "Not run");
  await isStored(page);
  await page.reload();
  await settled(page, "Not run");
  assert.ok(await page.getByRole("button", { name: "Undo" }).isEnabled());
  await tab(page, "Data");
  await page.getByLabel("Separator", { exact: true }).selectOption("");
  await settled(page);
});

test("two tabs follow each other, and keep both versions where both have changed", async (t) => {
  const old = await withOwnProject(t, browser, site.url);
  await isStored(old);
  const newer = await old.context().newPage();
  await newer.goto(site.url);
  await set(newer, "title", "Newer");
  await isStored(newer);
  await old.evaluate(() => dispatchEvent(new Event("focus")));
  await heading(old, "Newer");

  await set(newer, "title", "Newest");
  await isStored(newer);
  await set(old, "title", "Behind");
  await heading(old, "Behind (copy)");
  await reload(old);
  assert.deepEqual((await projectNames(old)).sort(), ["Behind (copy)", "Newest"]);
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
  const [page, text] = [await withOwnProject(t, browser, site.url), readFileSync("tests/samples/project-1.tracktree", "utf8")];
  for (const [name, damaged] of [["cut.tracktree", text.slice(0, 500)], ["newer.tracktree", text.replace('"version": 1', '"version": 99')]]) {
    await upload(page, { [name]: damaged });
    await told(page, name.startsWith("cut") ? "invalid_json" : "unknown_version", name);
  }
  assert.deepEqual(await projectNames(page), ["Mine"]);
});

test("version 1 of the project file and of the stored record open whole", async (t) => {
  const [page, record] = [await openApp(t, browser, site.url), sample("storage-1.json")];
  await storage(page, [["/", record]]);
  await page.reload();
  await reload(page);
  assert.deepEqual(await saved(page), JSON.parse(record.study));
  assert.deepEqual((await storage(page)).map((key) => key.length), [2, 3]);
  assert.equal(atob(JSON.parse(await downloaded(page, () => choose(page, "Project", "Save the project"))).files[0].base64), record.files[0].text);
  await set(page, "title", "Changed");
  await upload(page, { "old.tracktree": readFileSync("tests/samples/project-1.tracktree") });
  await heading(page, "Format 1");
  await settled(page);
  assert.deepEqual(await saved(page), JSON.parse(record.study));
});

test("version 2 of the stored record opens whole", async (t) => {
  const [page, { record: { id, ...record }, files }] = [await openApp(t, browser, site.url), sample("storage-2.json")];
  await storage(page, [[["/", id], record], ...files.map((file) => [["/", id, file.id], { blob: file.text }])]);
  await page.reload();
  await settled(page);
  // Its visits become transactions once the data has been read.
  await tab(page, "Transactions");
  await page.locator("#transactions tbody tr", { hasText: "buy" }).first().waitFor();
  const { today: { transactions, ...today }, ...rest } = await saved(page);
  assert.deepEqual({ ...rest, today }, sample("project-1-visits.tracktree").study);
  assert.deepEqual(transactions.filter((entry) => entry.type === "buy").map((entry) => [entry.asset, entry.shares]), [["A1", 5], ["A2", 41]]);
});

test("a stored record that is damaged or newer is reported, and kept through edits", async (t) => {
  for (const [key, record, code] of [["/", { version: 1, study: "{" }, "damaged_project"], [["/", "x"], { version: 99 }, "unknown_version"]]) {
    const page = await openApp(t, browser, site.url);
    await storage(page, [[key, record]]);
    await page.reload();
    await told(page, code);
    await set(page, "title", "Edited");
    await isStored(page);
    assert.ok((await storage(page)).some((found) => String(found) === String(key)));
  }
});

for (const [why, breakStorage] of Object.entries({
  full: () => (IDBObjectStore.prototype.put = () => { throw new DOMException("", "QuotaExceededError"); }),
  blocked: () => (IDBFactory.prototype.open = () => { throw new DOMException("", "SecurityError"); }),
})) {
  test(`storage that is ${why} is said so, at the button that records too, and the page works on`, async (t) => {
    const page = await newPage(t, browser);
    await page.addInitScript(breakStorage);
    await page.goto(site.url);
    await settled(page);
    await set(page, "backtest.steps", "5");
    await told(page, `storage_${why}`);
    await settled(page);
    assert.equal((await shownResult(page)).dates.length, 6);
    await upload(page, files);
    await heading(page, "Following Index");
    await settled(page, "Ready");
    for (const code of ["benchmark_suggested", `storage_${why}`]) assert.equal(await page.locator(`[data-code=${code}]`).count(), 1, code);

    await tab(page, "Trades today");
    await set(page, "today.cash", "9000");
    await press(page, /I have placed/);
    await page.locator(".after-trading .error:not([data-recorded])", { hasText: why }).waitFor();
    const file = await downloaded(page, () => page.locator(".after-trading").getByRole("button", { name: "Save a file" }).click());
    assert.equal(JSON.parse(file).visits.length, 1);
    assert.ok(await page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true }))));
  });
}

for (const isGranted of [true, false]) {
  test(`where persistent storage is ${isGranted ? "granted, no" : "refused, a"} file is offered`, async (t) => {
    const page = await newPage(t, browser);
    await page.addInitScript((isGranted) => (StorageManager.prototype.persist = async () => ((globalThis.wasAsked = true), isGranted)), isGranted);
    await page.goto(site.url);
    await upload(page, files);
    await page.waitForFunction(() => globalThis.wasAsked);
    await settled(page, "Ready");
    assert.equal(await page.locator(".keeping").getByRole("button", { name: "Save a file" }).count(), isGranted ? 0 : 1);
  });
}

test("a link carries settings and no data, and opens beside the stored project", async (t) => {
  const page = await withOwnProject(t, browser, site.url);
  await tab(page, "Trades today");
  await set(page, "today.cash", "31337");
  await choose(page, "Project", "Copy a link");
  const link = (await page.locator("[data-code=link_copied]").textContent()).match(/http\S+/)[0];
  assert.ok(link.includes("Mine") && !link.includes("31337") && !link.includes("100.0000"));

  const other = await newPage(t, browser);
  await other.goto(link);
  await told(other, "file_not_given", "prices.csv");
  await upload(other, files);
  await settled(other);
  assert.deepEqual(await shownResult(other), await shownResult(page));

  await page.goto(linkTo(site.url, example()));
  await heading(page, example().title);
  await set(page, "title", "Theirs");
  await page.waitForURL(site.url);
  await reload(page);
  assert.deepEqual(await projectNames(page), ["Mine", "Theirs"]);
});

test("a link starts from the same wealth, without the holdings", async (t) => {
  const page = await openApp(t, browser, linkTo(site.url, { ...example(), portfolio: { cash: 200, holdings: { Energy: 500, Health: 300 } } }));
  await choose(page, "Project", "Copy a link");
  const link = new URL((await page.locator("[data-code=link_copied]").textContent()).match(/http\S+/)[0]);
  assert.deepEqual(JSON.parse(new URLSearchParams(link.hash.slice(1)).get("study")).portfolio, { cash: 1000 });
});
