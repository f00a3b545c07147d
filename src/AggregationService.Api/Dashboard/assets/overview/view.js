// The panels and the sessions. The search, the labels and the order are in the address, so a view can be shared.
import { el, refill } from "../dom.js";
import { count } from "../format.js";
import { alertBox, fact } from "../parts.js";
import { poll } from "../poll.js";
import { pagedList } from "./list.js";
import { columnsOf, panelRow, sessionRow } from "./rows.js";
import { welcome } from "./welcome.js";

const TYPING_PAUSE = 250;
const ORDERS = [
  ["wape", "Largest error first"],
  ["mean", "Furthest behind the average"],
  ["updated", "Latest activity first"],
  ["id", "By id"],
];

/**
 * @param {URLSearchParams} parameters
 * @param {AbortSignal} signal
 */
export function showOverview(parameters, signal) {
  const labels = parameters.getAll("label");
  const alert = alertBox();
  const search = el("input", {
    type: "search",
    value: parameters.get("search") ?? "",
    placeholder: "Search ids and labels",
    "aria-label": "Search ids and labels",
  });
  const order = el(
    "select",
    { id: "order", "aria-label": "Order of the sessions" },
    ...ORDERS.map(([value, name]) => el("option", { value, selected: value === parameters.get("sort") }, name)),
  );
  const chosen = el("span", { id: "filters", class: "tags" });
  const controls = el("div", { class: "actions", hidden: true }, chosen, search);
  const totals = el("dl", { id: "totals", class: "card facts" });
  const noMatch = el("p", { class: "card placeholder", hidden: true }, "Nothing matches.");
  const start = welcome();

  /** @param {string[]} wanted */
  const filterOf = (wanted) => [
    ...(search.value.trim() ? [["search", search.value.trim()]] : []),
    ...wanted.map((label) => ["label", label]),
  ];

  /** @param {string[]} wanted */
  const linkTo = (wanted) => `#/?${new URLSearchParams([...filterOf(wanted), ["sort", order.value]])}`;

  /** @param {string} label */
  const labelLink = (label) => linkTo([...new Set([...labels, label])]);

  const reload = () => refreshNow();
  const panels = pagedList({
    name: "panels",
    title: "Panels",
    length: 20,
    columns: columnsOf("Panel"),
    rows: (/** @type {PanelPage} */ page) => page.panels.map((panel) => panelRow(panel, labelLink)),
    reload,
  });
  const sessions = pagedList({
    name: "sessions",
    title: "Sessions",
    length: 50,
    columns: columnsOf("Session"),
    rows: (/** @type {SessionPage} */ page) => page.sessions.map((session) => sessionRow(session, labelLink)),
    controls: [order],
    summary: totals,
    reload,
  });

  /** @param {AbortSignal} turn */
  async function refresh(turn) {
    const filter = filterOf(labels);
    const [page] = await Promise.all([
      sessions.refresh([...filter, ["sort", order.value], ["totals", "true"]], turn),
      panels.refresh(filter, turn),
    ]);
    const isEmpty = panels.element.hidden && sessions.element.hidden;
    refill(totals, totalFacts(page.totals));
    refill(
      chosen,
      labels.map((label) =>
        el(
          "a",
          { class: "tag", href: linkTo(labels.filter((other) => other !== label)), title: "Remove this filter" },
          `${label} ×`,
        ),
      ),
    );
    controls.hidden = isEmpty && filter.length === 0;
    noMatch.hidden = !isEmpty || controls.hidden;
    start.toggle(controls.hidden);
  }

  function startOver() {
    history.replaceState(null, "", linkTo(labels));
    panels.rewind();
    sessions.rewind();
  }

  const refreshNow = poll(refresh, alert, signal);
  let typing = 0;
  search.addEventListener("input", () => {
    startOver();
    clearTimeout(typing);
    typing = setTimeout(refreshNow, TYPING_PAUSE);
  });
  order.addEventListener("change", () => {
    startOver();
    refreshNow();
  });
  const heading = el("div", { class: "heading" }, el("h1", {}, "Overview"), controls);
  return [heading, alert.element, panels.element, sessions.element, noMatch, start.element];
}

/** @param {SessionTotals} totals */
function totalFacts({ sessions, closed, behindMean, screened, missing }) {
  return [
    fact("Sessions", count(sessions), closed > 0 ? `${count(closed)} closed` : ""),
    fact("Behind the plain average", count(behindMean), "lately"),
    fact("With a screened model", count(screened), "it sent wild values", screened > 0 ? "bad" : ""),
    fact("With a missing model", count(missing), "it has stopped", missing > 0 ? "bad" : ""),
  ];
}
