// A real account on the page: other currencies, a broker's file and tax lots.

import assert from "node:assert/strict";
import { test } from "node:test";
import { commandLine, downloaded, isRecorded, openApp, press, pricesCsv, reload, runProposal, saved, savedStudy, set, settled, shared, tab, told, upload, withStudyFile } from "./support.mjs";

const { site, browser } = await shared();
const FUNDS = pricesCsv(["Index", "VTI", "BND"]);
const lastPrice = (csv, column) => Number(csv.split("\n").at(-1).split(",")[column]);
const ordersOf = async (t, page, files) => JSON.parse(commandLine(t, { ...files, "study.json": await savedStudy(page) }, "trades", "study.json"));
const ordersCsv = async (page) => String(await downloaded(page, () => page.locator("#table-orders").getByRole("button", { name: "CSV" }).click()));

/** As the European Central Bank writes it, with 1.25 dollars to the euro. */
const RATES = ["Date,USD,JPY,CYP,DKK,GBP,CHF,NOK,", ...FUNDS.split("\n").slice(1).reverse().map((line) => `${line.slice(0, 10)},1.25,160.5,N/A,7.46,0.8,0.95,11.2,`)].join("\n");
const DEGIRO = `Produkt,Symbol/ISIN,Anzahl,Schlusskurs,Wert,,Wert in EUR
CASH & CASH FUND & FTX CASH (EUR),,,,EUR,"4000,00","4000,00"
VANGUARD TOTAL,vti,300,"100,00",USD,"30000,00","24000,00"
SOME OTHER FUND,IE00B4L5Y983,2,"50,00",EUR,"100,00","100,00"`;

test("dollar funds, the bank's rates and a broker's file give orders in euros", async (t) => {
  const [page, files] = [await openApp(t, browser, site.url), { "funds.csv": FUNDS, "eurofxref-hist.csv": RATES }];
  await upload(page, files);
  await told(page, "benchmark_suggested", "Index");
  await page.getByText("Dates, costs and account").click();
  await page.getByText("Currencies", { exact: true }).click();
  await set(page, "data.currency", "EUR");
  await set(page, 'data.quoted_in["*"]', "USD");
  await set(page, "costs.fixed", "3");
  await press(page, "Run the backtest");
  await settled(page);
  await tab(page, "Trades today");
  await upload(page, { "Portfolio.csv": DEGIRO }, "Upload holdings");
  await page.locator("#unmatched", { hasText: "IE00B4L5Y983" }).waitFor();
  await press(page, "Leave them all alone");
  await page.locator("#table-orders", { hasText: /EUR.*Buy/s }).waitFor();
  const { wealth, orders } = await ordersOf(t, page, files);
  assert.ok(Math.abs(wealth - 4000 - (300 * lastPrice(FUNDS, 2)) / 1.25) < 0.01, String(wealth));
  const bought = orders.find(({ asset }) => asset === "BND");
  assert.deepEqual([bought.price, bought.currency], [lastPrice(FUNDS, 3), "USD"]);
  assert.ok(Math.abs(bought.amount - (bought.shares * bought.price) / 1.25) < 0.01);
  assert.match(await ordersCsv(page), new RegExp(`\nBND,Buy,${bought.shares},`));
});

test("a file that is dropped on the holdings is not taken for prices", async (t) => {
  const page = await openApp(t, browser, site.url);
  await upload(page, { "funds.csv": FUNDS });
  await runProposal(page);
  await tab(page, "Trades today");
  await page.locator("#holdings").evaluate((box) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["Symbol,Quantity\nVTI,7"], "held.csv"));
    box.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  });
  await page.locator("#table-orders").waitFor();
  const { data, today } = await saved(page);
  assert.deepEqual([data.files, today.shares], [["funds.csv"], { VTI: 7 }]);
});

const taxed = (model) => ({ version: 1, data: { files: ["prices.csv"], benchmark: "Index" }, scenarios: { window: 30 }, tax: { short: 0.35, long: 0.15, wash_sale: 30, relief: "best" }, strategies: [{ model }] });

test("a file of lots gives orders by lot, and the lots that are left outlive a reload", async (t) => {
  const page = await withStudyFile(t, browser, site.url, taxed("equal_weight"));
  await page.locator("#table-after-tax").waitFor();
  await tab(page, "Trades today");
  await upload(page, { "lots.csv": "Symbol,Quantity,Cost Basis Per Share,Date Acquired\nAlpha,70,20,2000-02-04\nAlpha,30,125,2001-03-02" }, "Upload holdings");
  // The lot with a loss goes first, and its name may not be bought for 30 days after 2001-07-13.
  await page.locator("#table-lots", { hasText: /2001-03-02.*2000-02-04/s }).waitFor();
  await page.locator("#panel", { hasText: "2001-08-12" }).waitFor();
  const { orders } = await ordersOf(t, page, { "prices.csv": pricesCsv() });
  await press(page, /I have placed/);
  await isRecorded(page);
  await reload(page);
  const { today } = await saved(page);
  assert.deepEqual(today.tax_lots.filter(({ asset }) => asset === "Alpha").map(({ shares, price }) => [shares, price]), [[100 + orders[0].shares, 20]]);
  assert.deepEqual(today.loss_sales, { Alpha: "2001-07-13" });
});

test("a decision with 5,000 lots is the command line's", async (t) => {
  const names = Array.from({ length: 100 }, (_, asset) => `S${asset}`);
  const files = { "prices.csv": pricesCsv(["Index", ...names]) };
  const dates = files["prices.csv"].split("\n").slice(1, 51).map((line) => line.slice(0, 10));
  const lots = names.flatMap((name, asset) => dates.map((date, week) => `${name},${1 + (asset % 7)},${60 + 2 * week},${date}`));
  const page = await withStudyFile(t, browser, site.url, { ...taxed("track"), backtest: { steps: 2 } }, files);
  await tab(page, "Trades today");
  await upload(page, { "lots.csv": ["asset,shares,price,date", ...lots].join("\n") }, "Upload holdings");
  await page.locator("#table-lots").waitFor();
  const study = await savedStudy(page);
  assert.equal(JSON.parse(study).today.tax_lots.length, 5000);
  assert.equal((await ordersCsv(page)).slice(1).trim(), commandLine(t, { ...files, "study.json": study }, "trades", "study.json", "--csv").trim());
});
