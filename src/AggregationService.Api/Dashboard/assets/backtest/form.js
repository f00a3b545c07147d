import { el } from "../dom.js";

/** @import { Upload } from "./requests.js" */

const LOSSES = ["square", "absolute", "percentage", "pinball", "log", "zero-one", "brier", "miss", "rps"];

/**
 * The drop zone and the options. Choosing a file starts the backtest.
 * @param {(upload: Upload) => void} start
 * @param {AbortSignal} signal
 */
export function uploadForm(start, signal) {
  const chooser = el("input", { id: "file", type: "file" });
  const title = el("strong", {}, "Drop a file here, or choose one");
  const hint = el(
    "span",
    { class: "note" },
    "A table of past forecasts and outcomes, for one series or many, with a column for each model. Long tables work too.",
  );
  const zone = el("label", { class: "drop" }, chooser, title, hint);
  const fields = {
    loss: el("select", {}, el("option", { value: "" }, "default"), ...LOSSES.map((name) => el("option", {}, name))),
    delay: el("input", { type: "number", min: 0, step: 1, placeholder: "0" }),
    key: el("input", { placeholder: "detect" }),
    outcome: el("input", { id: "outcome-column", placeholder: "detect" }),
  };
  const extra = el("input", { placeholder: "ignore=notes&level=0.9" });
  const again = el("button", { id: "run-again", disabled: true }, "Run again");
  const form = el(
    "form",
    { class: "card stack" },
    zone,
    el(
      "div",
      { class: "fields" },
      el("label", {}, "Loss", fields.loss),
      el("label", {}, "Outcome delay, in rounds", fields.delay),
      el("label", {}, "Key column", fields.key),
      el("label", {}, "Outcome column", fields.outcome),
      el("label", {}, "Other parameters", extra),
      again,
    ),
  );

  /** @type {File | undefined} */
  let file;

  /** @param {File | undefined} chosen */
  function choose(chosen) {
    if (chosen) {
      file = chosen;
      title.textContent = file.name;
      hint.textContent = "Drop or choose another file to replace it.";
      again.disabled = false;
      zone.classList.add("used");
      form.requestSubmit();
    }
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const given = Object.entries(fields)
      .map(([name, field]) => [name, field.value.trim()])
      .filter(([, value]) => value);
    if (file) {
      start({ file, query: new URLSearchParams([...given, ...new URLSearchParams(extra.value.trim())]) });
    }
  });
  chooser.addEventListener("change", () => {
    choose(chooser.files?.[0]);

    // So that the same file, once mended, can be chosen again.
    chooser.value = "";
  });

  // The whole window takes the drop: a near miss would otherwise leave the page for the file.
  addEventListener(
    "dragover",
    (event) => {
      event.preventDefault();
      zone.classList.add("over");
    },
    { signal },
  );
  addEventListener("dragleave", () => zone.classList.remove("over"), { signal });
  addEventListener(
    "drop",
    (event) => {
      event.preventDefault();
      zone.classList.remove("over");
      choose(event.dataTransfer?.files[0]);
    },
    { signal },
  );
  return form;
}
