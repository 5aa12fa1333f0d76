// Following an index on the page: its weights, labels and exclusions.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertSameAsCommandLine, choose, exampleFiles, field, openApp, savedStudy, sees, set, settled, shared, shownResult, tab, told } from "./support.mjs";

const { site, browser } = await shared();

test("the simulated index shows its weights, and track follows it better than its largest members", async (t) => {
  const page = await openApp(t, browser, site.url);
  await choose(page, "Examples", "A simulated index");
  await page.getByRole("heading", { level: 1, name: "simulated" }).waitFor();
  await settled(page);
  const [track, , largest] = (await shownResult(page)).strategies;
  assert.ok(track.metrics.tracking_error < largest.metrics.tracking_error);
  await tab(page, "Holdings");
  await sees(page, /300 assets, as given for/);
});

test("weights and labels are added, bind through a pasted list, and go again", async (t) => {
  const page = await openApp(t, browser, site.url);
  const give = (label, name, text) => page.getByLabel(label).setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
  const files = { "w.csv": "date,ticker,weight\n2006-11-30,Energy,50\n2006-11-30,Finance,30\n2006-11-30,Health,20\n", "l.csv": "ticker,sector\nEnergy,Oil\nFinance,Banks\n" };
  await page.getByText("Index weights and labels").click();
  await give("Add weights", "w.csv", "date,ticker,weight\n2006-11-30,Energy,0.1\n");
  await told(page, "weights_do_not_sum");
  await give("Add weights", "w.csv", files["w.csv"]);
  await give("Add labels", "l.csv", files["l.csv"]);
  await set(page, "limits.exclude.sector", "Oil");
  await field(page, "limits.exclude.assets").evaluate((input) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", "Health\r\nTelecoms\r\n");
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  });
  await settled(page);
  const result = await assertSameAsCommandLine(t, page, { ...exampleFiles(), ...files });
  assert.deepEqual(result.assets.filter((_, asset) => result.strategies[0].steps[0].holdings[asset] > 0), ["Finance"]);

  await page.getByRole("button", { name: "Remove w.csv" }).click();
  await settled(page);
  const { data, limits } = JSON.parse(await savedStudy(page));
  assert.deepEqual([data.files, data.weights, data.labels, limits.exclude.assets], [["us-industries.csv"], undefined, "l.csv", ["Health", "Telecoms"]]);
});
