// From a file to a ranking, and from the ranking to a live session or panel.
import { el } from "../dom.js";
import { panelLink, sessionLink } from "../links.js";
import { alertBox, button, card } from "../parts.js";

import { uploadForm } from "./form.js";
import { goLive, runBacktest } from "./requests.js";
import { isOfPanel, showResult } from "./result.js";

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
    const progress = el("progress", { "aria-label": "Progress" });
    const step = el("span", {}, "Reading the file…");
    alert.clear();
    results.replaceChildren(card("progress", "Running", step, [progress], [button("Stop", stop)]));
    try {
      const backtest = await runBacktest(
        upload,
        ({ done, total, running }) => {
          progress.max = total;
          progress.value = done;
          step.textContent = `${done + 1} of ${total}: ${running}`;
        },
        own,
      );
      showResult(backtest, results, own, adoption(backtest, upload, results, own));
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
 * The form that makes a live session or panel of a candidate.
 * @param {Backtest} backtest
 * @param {Upload} upload
 * @param {HTMLElement} results
 * @param {AbortSignal} signal
 */
function adoption(backtest, upload, results, signal) {
  const [winner] = backtest.ranking;
  const noun = isOfPanel(backtest) ? "panel" : "session";
  const alert = alertBox();
  const id = el("input", {
    id: "session-id",
    value: upload.file.name.replace(/(?<=.)\.\w+(\.gz)?$/, ""),
    required: true,
  });
  const form = el(
    "form",
    { class: "card heading" },
    el("p", {}, `A live ${noun} starts from this history, and is ready for the next forecasts.`),
    el(
      "div",
      { class: "actions" },
      el("label", { class: "note", for: "session-id" }, "Its id"),
      id,
      el("button", { id: "go-live", class: "primary" }, `Go live with ${winner?.name}`),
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
      const name = id.value.trim();
      await goLive(noun, name, entry, upload);
      if (!signal.aborted) {
        location.hash = noun === "panel" ? panelLink(name) : sessionLink(name);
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
  return { element: el("div", { class: "stack" }, form, alert.element), use };
}
