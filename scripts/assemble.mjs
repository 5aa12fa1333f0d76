// Lays out the site: node scripts/assemble.mjs TRUNK_OUTPUT SITE
// All code goes in one folder named by its hash, so that no cache can pair one release's page with another's worker.

import { createHash } from "node:crypto";
import { cpSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const [compiled, site] = process.argv.slice(2);
const staged = join(site, "assets/staged");

rmSync(site, { recursive: true, force: true });
cpSync("static", staged, { recursive: true, filter: (path) => !path.endsWith(".d.ts") });
for (const name of readdirSync(compiled).filter((name) => /\.(js|wasm)$/.test(name))) cpSync(join(compiled, name), join(staged, name));
cpSync("examples", join(site, "examples"), { recursive: true });

const hash = createHash("sha256");
for (const name of readdirSync(staged).sort()) hash.update(name).update(readFileSync(join(staged, name)));
const assets = `assets/${hash.digest("hex").slice(0, 12)}`;
renameSync(staged, join(site, assets));
writeFileSync(join(site, "index.html"), readFileSync(join(compiled, "index.html"), "utf8").replaceAll('"static/', `"${assets}/`));
