import { Refusal } from "./api.js";
import { currentKey } from "./key.js";
import { button } from "./parts.js";

/** @import { alertBox } from "./parts.js" */

// A refresh is followed by a rest this many times as long, so that a watcher never takes much of a slow service.
const REST = 4;

/**
 * Refreshes now, and again and again while the tab is in view, until the signal ends it.
 * @param {(signal: AbortSignal) => Promise<void>} refresh
 * @param {ReturnType<typeof alertBox>} alert Where a failure is shown, until a refresh succeeds.
 * @param {AbortSignal} signal
 * @param {number} [interval] The least time between two, in milliseconds.
 * @returns {() => void} Drops the refresh under way, and starts one at once.
 */
export function poll(refresh, alert, signal, interval = 2000) {
  let turn = new AbortController();
  let timer = 0;

  async function run() {
    clearTimeout(timer);
    turn.abort();
    turn = new AbortController();
    const own = AbortSignal.any([signal, turn.signal]);
    const [start, key] = [performance.now(), currentKey()];
    let wait = interval;
    try {
      own.throwIfAborted();
      await refresh(own);
      alert.clear();

      // The time that the reader took to type a key says nothing of the service.
      wait = key === currentKey() ? Math.max(interval, REST * (performance.now() - start)) : interval;
    } catch (failure) {
      if (own.aborted) {
        return;
      }
      if (failure instanceof Refusal && failure.status === 401) {
        alert.show("This service needs a key.", button("Enter a key", run));
        return;
      }
      alert.show(failure);
    }
    if (!own.aborted) {
      timer = setTimeout(runWhenSeen, wait);
    }
  }

  function runWhenSeen() {
    if (document.hidden) {
      document.addEventListener("visibilitychange", runWhenSeen, { once: true, signal });
    } else {
      run();
    }
  }

  run();
  return run;
}

/**
 * Wraps a refresh, so that a view can drop what it shows of something that has been deleted.
 * @param {(signal: AbortSignal) => Promise<void>} refresh
 * @param {() => unknown} forget
 * @returns {(signal: AbortSignal) => Promise<void>}
 */
export function whenGone(refresh, forget) {
  return (signal) =>
    refresh(signal).catch((failure) => {
      if (failure instanceof Refusal && failure.status === 404) {
        forget();
      }
      throw failure;
    });
}
