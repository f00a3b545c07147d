// A panel or a session as a row of its list. Every figure is of the recent window.
import { el } from "../dom.js";
import { ago, count, counted } from "../format.js";
import { panelLink, sessionLink } from "../links.js";
import { contestCell, contestOf, inWords } from "../review/contest.js";
import { errorCell } from "../review/errors.js";

/** @import { Contest } from "../review/contest.js" */

/** @typedef {(label: string) => string} LabelLink The address of the lists with one more label in their filter. */

const NAMES_SHOWN = 2;

/**
 * @param {string} first
 * @returns {[string, string?][]}
 */
export const columnsOf = (first) => [
  [first],
  ["Error lately", "number"],
  ["Loss against the average", "number"],
  ["Against the best model", "number wide-only"],
  ["Models", "wide-only"],
  ["Last activity", "number wide-only"],
];

/**
 * @param {SessionEntry} session
 * @param {LabelLink} labelLink
 */
export function sessionRow(session, labelLink) {
  const { bestExpertLoss: loss, regret } = session.recent ?? {};
  const best = loss == null || regret == null ? undefined : contestOf({ rounds: 1, loss, regret });
  const name = el("a", { class: "session-name", href: sessionLink(session.id) }, session.id);
  return row(session, name, counted(session.rounds, "round"), best, labelLink);
}

/**
 * @param {PanelEntry} panel
 * @param {LabelLink} labelLink
 */
export function panelRow(panel, labelLink) {
  const name = el("a", { class: "panel-name", href: panelLink(panel.id) }, panel.id);
  return row(panel, name, `${count(panel.series)} series`, contestOf(panel.recent?.best), labelLink);
}

/**
 * @param {SessionEntry | PanelEntry} entry
 * @param {HTMLElement} name
 * @param {string} size
 * @param {Contest | undefined} best
 * @param {LabelLink} labelLink
 */
function row(entry, name, size, best, labelLink) {
  const { algorithm, kind, labels, closed, recent, updatedAt } = entry;
  const filters = Object.entries(labels).map(([label, value]) =>
    el(
      "a",
      { class: "tag", href: labelLink(`${label}=${value}`), title: "Show only these" },
      value ? `${label}: ${value}` : label,
    ),
  );
  const about = [size, algorithm, kind !== "point" && kind, closed && "closed"].filter(Boolean).join(" · ");
  const against = inWords(best);
  return {
    style: closed ? "inactive" : undefined,
    cells: [
      [
        name,
        el("div", { class: "subtitle note" }, about, el("span", { class: "tags" }, ...filters)),
        el("div", { class: "narrow-only" }, ...faultsOf(entry)),
      ],
      errorCell(recent),
      contestCell(contestOf(recent?.mean)),

      // To trail the best model a little is normal, since nobody knew beforehand which it would be.
      [
        el("div", { class: against.tone === "good" ? "good" : undefined }, against.text),
        el("div", { class: "note clipped" }, recent?.bestExpert),
      ],
      faultsOf(entry),
      el("time", { datetime: updatedAt, title: new Date(updatedAt).toLocaleString() }, ago(updatedAt)),
    ],
  };
}

/** @param {SessionEntry | PanelEntry} entry */
function faultsOf({ screened, missing, closed }) {
  const faults = /** @type {const} */ ([
    [screened, "screened"],
    [missing, "missing"],
  ]);
  return faults
    .filter(([names]) => names.length > 0 && !closed)
    .map(([names, fault]) => {
      const who = names.length > NAMES_SHOWN ? counted(names.length, "model") : names.join(", ");
      return el("div", { class: "fault", title: names.join(", ") }, `${who} ${fault}`);
    });
}
