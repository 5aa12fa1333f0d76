// Notices a worker that dies without an error event, as one does that the system ends for its memory.

/** A worker that is idle takes a job at once, unless the machine is very busy. */
const TAKING_MS = 30_000;
/** Without locks, only silence shows a death, and a single solve may rightly be silent for minutes. */
const SILENCE_MS = 600_000;

/**
 * A worker holds a lock for as long as it lives, so whoever is granted that lock knows that it has died.
 * Returns what to call whenever the worker is given a job.
 * @param {Worker} worker
 * @param {(why: string) => void} onDeath
 */
export function watchLife(worker, onDeath) {
  let hasLock = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;
  const expectWithin = (/** @type {number} */ time) => {
    clearTimeout(timer);
    timer = setTimeout(onDeath, time, "it no longer answers");
  };
  worker.addEventListener("message", ({ data }) => {
    if (data.lock) {
      hasLock = true;
      navigator.locks.request(data.lock, () => onDeath("it was ended")).catch(() => {});
    } else if (hasLock || data.isOver) {
      clearTimeout(timer);
    } else {
      expectWithin(SILENCE_MS);
    }
  });
  return () => expectWithin(TAKING_MS);
}
