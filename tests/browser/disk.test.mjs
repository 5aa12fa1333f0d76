// Files that are picked from a real disk, where they may change, go or be too large.

import assert from "node:assert/strict";
import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { choose, downloaded, enterHoldings, example, exampleFiles, folderWith, openApp, pricesCsv, runProposal, sees, set, settled, shared, shownResult, tab, told, withOwnProject } from "./support.mjs";

const { site, browser } = await shared();
const pick = (page, path, label = "Use my own data") => page.getByLabel(label, { exact: true }).setInputFiles(path);

for (const [fate, befall] of Object.entries({ deleted: rmSync, overwritten: (path) => writeFileSync(path, pricesCsv(undefined, 85)) })) {
  test(`a project keeps its prices when their file is ${fate}`, async (t) => {
    const [page, path] = [await openApp(t, browser, site.url), join(folderWith(t, { "prices.csv": pricesCsv() }), "prices.csv")];
    await pick(page, path);
    await runProposal(page);
    await settled(page);
    const before = await shownResult(page);
    befall(path);

    await tab(page, "Trades today");
    await set(page, "today.cash", "5000");
    await page.locator("#table-orders tbody tr").first().waitFor();
    const project = JSON.parse(await downloaded(page, () => choose(page, "Project", "Save the project")));
    assert.equal(atob(project.files[0].base64), pricesCsv());
    await page.reload();
    await settled(page);
    assert.deepEqual(await shownResult(page), before);

    writeFileSync(path, pricesCsv(undefined, 86));
    await pick(page, path);
    await told(page, "data_replaced");
    await settled(page);
    assert.equal((await shownResult(page)).dates.at(-1), "2001-08-24");
  });
}

test("a file past the limit is refused unread, and changes nothing", async (t) => {
  const [page, path] = [await withOwnProject(t, browser, site.url), join(folderWith(t, { "huge.csv": "" }), "huge.csv")];
  // Sparse, and more than a browser can read at once.
  truncateSync(path, 20e9);
  await tab(page, "Trades today");
  await enterHoldings(page, "Alpha, 7");
  await page.locator("#table-orders").waitFor();
  for (const label of ["Use my own data", "Add files", "Upload holdings"]) {
    await pick(page, path, label);
    await told(page, "file_too_large", "huge.csv");
    await page.getByRole("button", { name: "Dismiss" }).click();
    assert.deepEqual([await page.locator(".files li").count(), await page.locator("#holdings").inputValue()], [1, "Alpha, 7\n"]);
  }
});

test("a dropped folder is refused, and a dropped file is taken", async (t) => {
  const [page, folder] = [await withOwnProject(t, browser, site.url), folderWith(t, { "more.csv": pricesCsv(["Delta"]) })];
  const session = await page.context().newCDPSession(page);
  const drop = async (path) => {
    for (const type of ["dragEnter", "dragOver", "drop"]) await session.send("Input.dispatchDragEvent", { type, x: 600, y: 400, data: { items: [], files: [path], dragOperationsMask: 1 } });
  };
  await drop(folder);
  await told(page, "cannot_read");
  await drop(join(folder, "more.csv"));
  await sees(page, "of 5 series");
  assert.equal(await page.locator(".files li").count(), 2);
});

test("a script that is given a file which has gone is told which, and can run again", async (t) => {
  const [page, path] = [await openApp(t, browser, site.url), join(folderWith(t, exampleFiles()), "us-industries.csv")];
  await page.evaluate(() => document.body.append(Object.assign(document.createElement("input"), { type: "file", id: "own" })));
  await page.locator("#own").setInputFiles(path);
  const text = readFileSync(path, "utf8");
  rmSync(path);
  const [message, dates] = await page.evaluate(async ([url, study, text]) => {
    const { run } = await import(url);
    const on = (file) => run(study, { "us-industries.csv": file });
    return [await on(document.getElementById("own").files[0]).catch((error) => error.message), (await on(text)).dates.length];
  }, [`${site.url}embed.js`, example(), text]);
  assert.match(message, /^us-industries.csv: it cannot be read.*Choose the file again/);
  assert.equal(dates, example().backtest.steps + 1);
});
