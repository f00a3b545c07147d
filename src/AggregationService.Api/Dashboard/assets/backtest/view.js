// From a CSV to a ranking, and from the ranking to a live session.
import { el } from "../dom.js";
import { alertBox, button, card } from "../parts.js";
import { sessionLink } from "../session/view.js";
import { uploadForm } from "./form.js";
import { makeSession, runBacktest } from "./requests.js";
import { addComparisons, headlines, rankingCard, readingCard } from "./result.js";

/** @import { Upload } from "./requests.js" */

/** @param {AbortSignal} signal */
export function showBacktest(signal) {
  const alert = alertBox();
  const results = el("div", { class: "stack" });
  let run = new AbortController();

  /** @param {Upload} upload */
  async function start(upload) {
    run.abort();
    run = new AbortController();
    const own = AbortSignal.any([signal, run.signal]);
    const [progress, step] = [el("progress", { "aria-label": "Progress" }), el("span", {}, "Reading the file…")];
    alert.clear();
    results.replaceChildren(card("progress", "Running", step, [progress], [button("Stop", stop)]));
    try {
      const backtest = await runBacktest(
        upload,
        ({ done, total, running }) => {
          [progress.max, progress.value, step.textContent] = [total, done, `${done + 1} of ${total}: ${running}`];
        },
        own,
      );
      showResult(backtest, upload, results, own);
    } catch (failure) {
      if (!own.aborted) {
        results.replaceChildren();
        alert.show(failure);
      }
    }
  }

  function stop() {
    run.abort();
    results.replaceChildren();
  }

  const heading = el(
    "div",
    {},
    el("h1", {}, "Backtest"),
    el("p", { class: "subtitle" }, "Ranks every algorithm on your past forecasts. Nothing is stored."),
  );
  return [heading, uploadForm(start, signal), alert.element, results];
}

/**
 * @param {Backtest} backtest
 * @param {Upload} upload
 * @param {HTMLElement} results
 * @param {AbortSignal} signal
 */
function showResult(backtest, upload, results, signal) {
  const [winner] = backtest.ranking;
  if (!winner) {
    results.replaceChildren(readingCard(backtest));
    return;
  }

  const alert = alertBox();
  const id = el("input", { id: "session-id", value: upload.file.name.replace(/(?<=.)\.\w+$/, ""), required: true });
  const form = el(
    "form",
    { class: "card heading" },
    el("p", {}, "A live session starts from this history, and is ready for the next round."),
    el(
      "div",
      { class: "actions" },
      el("label", { class: "note", for: "session-id" }, "Session id"),
      id,
      el("button", { id: "go-live", class: "primary" }, `Go live with ${winner.name}`),
    ),
  );

  /** @param {RankingEntry} entry */
  async function use(entry) {
    if (!form.reportValidity()) {
      return;
    }
    alert.clear();
    results.inert = true;
    try {
      await makeSession(id.value.trim(), entry, upload);
      if (!signal.aborted) {
        location.hash = sessionLink(id.value.trim());
      }
    } catch (failure) {
      alert.show(failure);
      alert.element.scrollIntoView({ block: "nearest" });
    } finally {
      results.inert = false;
    }
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    use(winner);
  });
  const column = el("div", { class: "stack" });
  results.replaceChildren(
    headlines(backtest),
    form,
    alert.element,
    el("div", { class: "pair" }, rankingCard(backtest, use), column),
    readingCard(backtest),
  );
  addComparisons(backtest, column, signal);
}
