// Keeps one whole release for offline use. scripts/assemble.mjs puts RELEASE above this.

const scope = /** @type {any} */ (globalThis);
const PREFIX = `tracktree ${scope.registration.scope} `;
const CURRENT = PREFIX + RELEASE.id;

/**
 * A browser refuses to open a page from a cached response that was redirected, as embed.html is to embed on some hosts.
 * @param {Response} response
 */
const unredirected = (response) => new Response(response.body, { headers: response.headers });

async function install() {
  const responses = await Promise.all(RELEASE.files.map((file) => fetch(file, { cache: "no-cache" })));
  const page = await responses[RELEASE.files.indexOf("./")].clone().text();
  // A host in mid-upload may mix two releases; the browser then tries again on the next visit.
  if (!responses.every((response) => response.ok) || !page.includes(RELEASE.assets)) throw new Error("the release is incomplete");
  const cache = await caches.open(CURRENT);
  await Promise.all(responses.map((response, index) => cache.put(RELEASE.files[index], unredirected(response))));
  await scope.skipWaiting();
}

/** The release before this one stays, for tabs that are still open on it. */
async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CURRENT);
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await scope.clients.claim();
}

/** @param {Request} request */
async function answer(request) {
  const address = request.url.replace(/[?#].*/, "").replace(/\/index\.html$/, "/");
  const cacheName = address.includes("/assets/") && !address.includes(RELEASE.assets) ? undefined : CURRENT;
  const cached = (/** @type {string} */ address) => caches.match(address, { cacheName, ignoreVary: true });
  return (await cached(address)) ?? (await cached(`${address}.html`)) ?? fetch(request);
}

scope.addEventListener("install", (/** @type {any} */ event) => event.waitUntil(install()));
scope.addEventListener("activate", (/** @type {any} */ event) => event.waitUntil(activate()));
scope.addEventListener("fetch", (/** @type {any} */ event) => {
  if (event.request.method === "GET" && event.request.url.startsWith(scope.registration.scope)) event.respondWith(answer(event.request));
});
