// The list of sessions.
import { get } from "../api.js";
import { sparkline } from "../charts/sparkline.js";
import { el } from "../dom.js";
import { ago, comparison, count, NO_COMPARISON, number, standing } from "../format.js";
import { alertBox, button, table, tags } from "../parts.js";
import { poll } from "../poll.js";
import { sessionLink } from "../session/view.js";
import { welcome } from "./welcome.js";

const PAGE_LENGTH = 50;
const TYPING_PAUSE = 250;

/**
 * @param {string} search
 * @param {AbortSignal} signal
 */
export function showSessions(search, signal) {
  const alert = alertBox();
  const input = el("input", {
    type: "search",
    value: search,
    placeholder: "Search ids and labels",
    "aria-label": "Search ids and labels",
    hidden: true,
  });
  const list = table([
    ["Session"],
    ["Rounds", "number wide-only"],
    ["Open", "number wide-only"],
    ["Last activity", "short wide-only"],
    ["Mean loss", "number wide-only"],
    ["Against best expert", "number"],
    ["Guarantee", "short wide-only"],
    ["Regret", "number"],
  ]);
  const noMatch = el("p", { class: "placeholder" }, "No session matches.");
  const results = el("section", { class: "card flush", hidden: true }, list.element, noMatch);
  const start = welcome();

  /** @type {string[]} The cursor of each page after the first, up to this one. */
  let cursors = [];
  let next = "";
  const back = button("Previous", () => turnTo(cursors.slice(0, -1)));
  const forward = button("Next", () => turnTo([...cursors, next]));
  const pageNumber = el("span", { class: "note" });
  const pager = el("div", { class: "actions pager", hidden: true }, pageNumber, back, forward);

  const refresh = poll(
    async (turn) => {
      const query = new URLSearchParams({
        limit: String(PAGE_LENGTH),
        search: input.value.trim(),
        cursor: cursors.at(-1) ?? "",
      });
      /** @type {SessionPage} */
      const page = await get(`v1/sessions?${query}`, turn);
      const isEmpty = page.sessions.length === 0;
      next = page.next ?? "";
      input.hidden = results.hidden = isEmpty && !input.value && cursors.length === 0;
      start.toggle(results.hidden);
      [list.element.hidden, noMatch.hidden] = [isEmpty, !isEmpty];
      [back.disabled, forward.disabled] = [cursors.length === 0, !next];
      pager.hidden = back.disabled && forward.disabled;
      pageNumber.textContent = `Page ${count(cursors.length + 1)}`;
      list.show(page.sessions.map(row));
    },
    alert,
    signal,
  );

  /** @param {string[]} trail */
  function turnTo(trail) {
    cursors = trail;
    forward.disabled = true;
    scrollTo(0, 0);
    refresh();
  }

  let typing = 0;
  input.addEventListener("input", () => {
    history.replaceState(null, "", `#/?${new URLSearchParams({ search: input.value })}`);
    cursors = [];
    clearTimeout(typing);
    typing = setTimeout(() => turnTo([]), TYPING_PAUSE);
  });
  return [
    el("div", { class: "heading" }, el("h1", {}, "Sessions"), input),
    alert.element,
    results,
    pager,
    start.element,
  ];
}

/** @param {SessionEntry} session */
function row(session) {
  const against = session.bestExpertLoss == null ? NO_COMPARISON : comparison(session.regret, session.bestExpertLoss);
  const guarantee = standing(session.guarantee);
  const name = el("a", { class: "session-name", href: sessionLink(session.id) }, session.id);
  return {
    cells: [
      [name, el("div", { class: "subtitle note" }, `${session.algorithm} · ${session.kind}`, tags(session.labels))],
      count(session.rounds),
      session.openRounds > 0 ? count(session.openRounds) : el("span", { class: "note" }, "0"),
      el(
        "time",
        { datetime: session.updatedAt, title: new Date(session.updatedAt).toLocaleString() },
        ago(session.updatedAt),
      ),
      session.rounds > 0 ? number(session.meanLoss) : "–",
      [el("div", { class: against.tone }, against.text), el("div", { class: "note clipped" }, session.bestExpert)],
      el("span", { class: guarantee.tone || "note" }, guarantee.text),
      sparkline([0, ...session.trend, session.regret], against.tone),
    ],
  };
}
