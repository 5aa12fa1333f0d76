// For tests that act during a run. A run that is merely large ends first on a fast machine, or with a faster engine.

/**
 * The workers do their work, but the page is not told of the end of any job of `task`, after the first `passing`.
 * Returns what lets those jobs end. A cancelled job ends as it always does.
 */
export async function keepUnfinished(page, task, passing = 0) {
  const release = await page.evaluateHandle(withholdEnds, { task, passing });
  return () => release.evaluate((release) => release());
}

/** Runs in the page. */
function withholdEnds({ task, passing }) {
  const post = Worker.prototype.postMessage;
  /** For each worker with such a job, what lets that job end. */
  const releases = new Map();

  function watch(worker) {
    const receive = worker.onmessage;
    let end;
    // A backtest is shown once each of its parts has replied, so a part's first reply must arrive.
    let mayWithhold = task !== "backtest";
    const release = () => {
      releases.delete(worker);
      worker.onmessage = receive;
      if (end) setTimeout(receive, 0, end);
    };
    releases.set(worker, release);
    worker.onmessage = (event) => {
      const { update, isOver } = event.data;
      if (isOver && update && mayWithhold && passing-- <= 0) return void (end = event);
      if (update) mayWithhold = true;
      if (isOver) release();
      receive(event);
    };
  }

  Worker.prototype.postMessage = function (message, ...rest) {
    const isCancel = Object.keys(message).length === 0;
    if (isCancel) releases.get(this)?.();
    if (message.job?.request.task[task]) watch(this);
    post.call(this, message, ...rest);
  };
  return () => {
    Worker.prototype.postMessage = post;
    releases.forEach((release) => release());
  };
}
