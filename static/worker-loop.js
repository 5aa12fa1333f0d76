// A worker's message loop. The pool joins this file to wasm-bindgen's glue in a blob, so a worker makes no request.

/** @type {import("./types.js").Engine} */
let engine;
/** The id of the job that may go on. */
let wanted = 0;
/** @type {Promise<unknown>} */
let work = Promise.resolve();
/** @type {(trees?: Float64Array | null) => void} */
let wake = () => {};

/** Lets a cancel message in. Timers would be slowed in a hidden tab. */
function pause() {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** For watchdog.js. Pages that are not secure have no locks. */
function holdLock() {
  const lock = `tracktree worker ${crypto.getRandomValues(new Uint32Array(2))}`;
  return new Promise((resolve) => {
    const forLife = () => new Promise(() => resolve(postMessage({ lock })));
    Promise.resolve(navigator.locks?.request(lock, forLife)).then(resolve, resolve);
  });
}

/**
 * The pool answers with another worker's trees, or with null if this one is to build them. A cancel ends the wait.
 * @param {import("./types.js").Batch} wants
 */
async function obtain(wants) {
  postMessage({ wants });
  const trees = await new Promise((resolve) => (wake = resolve));
  if (trees) engine.receive_trees(trees);
  if (trees !== null) return;
  const built = engine.build_trees();
  postMessage({ built }, { transfer: [built.buffer] });
}

/**
 * @param {string} name
 * @returns {import("./types.js").Outcome["failure"]}
 */
function unreadable(name) {
  const cause = "it cannot be read. It may be a folder, or have been moved or changed since it was chosen";
  const error = { kind: "input", code: "cannot_read", key: null, place: name, cause, remedy: "Choose the file again" };
  return { message: `${name}: ${cause}. ${error.remedy}.`, error };
}

/** @param {import("./types.js").JobMessage} job */
async function runJob({ id, request, blobs }) {
  postMessage({ isTaken: true });
  if (engine.accept(request)) {
    for (const [index, blob] of blobs.entries()) {
      const bytes = await blob.arrayBuffer().catch(() => undefined);
      if (!bytes) return postMessage({ failure: unreadable(request.files[index][0]), isOver: true });
      engine.add_file(new Uint8Array(bytes));
    }
  }
  let outcome = wanted === id ? engine.start() : undefined;
  while (outcome?.update && outcome.update.reply?.progress !== 1) {
    if (outcome.update.wants) {
      await obtain(outcome.update.wants);
    } else {
      postMessage(outcome);
      await pause();
    }
    outcome = wanted === id ? engine.resume() : undefined;
  }
  postMessage({ ...outcome, isOver: true });
}

/** @param {MessageEvent<{module?: WebAssembly.Module, job?: import("./types.js").JobMessage, trees?: Float64Array | null}>} event */
onmessage = ({ data: { module, job, trees } }) => {
  wake(trees);
  if (trees !== undefined) return;
  wanted = job?.id ?? 0;
  work = work
    .then(async () => {
      if (module) {
        await holdLock();
        await wasm_bindgen({ module_or_path: module });
        engine = new wasm_bindgen.Engine();
      }
      if (job) await runJob(job);
    })
    .catch((error) => postMessage({ crash: String(error?.message ?? error) }));
};
