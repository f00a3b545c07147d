// One session. Only its scores are polled; the rest is fetched when they have changed, and what is costly at a slower pace.
import { get, Refusal, sessionPath } from "../api.js";
import { chooseLeaders } from "../charts/leaders.js";
import { el, refill } from "../dom.js";
import { alertBox, card } from "../parts.js";
import { poll } from "../poll.js";
import { SessionCharts } from "./charts.js";
import { expertsCard } from "./experts.js";
import { oraclesCard } from "./oracles.js";
import { revisionsCard } from "./revisions.js";
import { description, headlines, openKeys } from "./summary.js";

const SLOW_INTERVAL = 15_000;

/** @param {string} id */
export const sessionLink = (id) => `#/session?${new URLSearchParams({ id })}`;

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function showSession(id, signal) {
  const [alert, slowAlert] = [alertBox(), alertBox()];
  const subtitle = el("div", { class: "subtitle" });
  const facts = el("dl", { id: "facts", class: "card facts" });
  const open = el("div", { class: "tags" });
  const openCard = card("open-rounds", "Open rounds", "They wait for their outcomes. Newest first.", [open]);
  const charts = new SessionCharts(() => {
    shown = "";
    refreshNow();
  }, signal);
  const oracles = oraclesCard(id, () => {
    slowShown = undefined;
    refreshSlowNow();
  });
  const [experts, revisions] = [expertsCard(), revisionsCard(id, signal)];
  const comparisons = el("div", { class: "pair" }, experts.element, oracles.element);
  const body = el(
    "div",
    { class: "stack", hidden: true },
    facts,
    charts.forecast,
    el("div", { class: "pair" }, charts.weights, charts.regret),
    comparisons,
    slowAlert.element,
    el("div", { class: "pair" }, el("div", { class: "stack" }, charts.guarantee, openCard), revisions.element),
  );

  /** @type {Map<string, string>} */
  let leaders = new Map();
  /** @type {{ session: Session, scores: Scores } | undefined} */
  let latest;
  /** @type {typeof latest} */
  let slowShown;
  let shown = "";

  /** @param {AbortSignal} turn */
  async function refresh(turn) {
    /** @type {Scores} */
    const scores = await get(`${sessionPath(id)}/regret`, turn);
    const state = JSON.stringify(scores);
    if (state === shown) {
      return;
    }

    const [session, series] = await Promise.all([
      /** @type {Promise<Session>} */ (get(sessionPath(id), turn)),
      charts.load(id, scores, turn),
    ]);
    leaders = chooseLeaders(scores.experts, series.timeline, leaders);
    body.hidden = false;
    comparisons.hidden = charts.regret.hidden = Object.keys(scores.experts).length === 0;
    refill(subtitle, description(session, scores));
    refill(facts, headlines(scores));
    refill(open, openKeys(session));
    experts.show(scores, leaders);
    charts.show(session, scores, series, leaders);

    const isFirstScore = !latest?.scores.rounds && scores.rounds > 0;
    [latest, shown] = [{ session, scores }, state];
    if (isFirstScore) {
      refreshSlowNow();
    }
  }

  /** @param {AbortSignal} turn */
  async function refreshSlow(turn) {
    const current = latest;
    if (current?.scores.rounds && current !== slowShown) {
      await Promise.all([revisions.refresh(leaders, turn), oracles.refresh(current.session, current.scores, turn)]);
      slowShown = current;
    }
  }

  const refreshSlowNow = poll(refreshSlow, slowAlert, signal, SLOW_INTERVAL);
  const refreshNow = poll(
    (turn) =>
      refresh(turn).catch((failure) => {
        // What was shown of a deleted session would mislead.
        if (failure instanceof Refusal && failure.status === 404) {
          [body.hidden, shown, latest] = [true, "", undefined];
        }
        throw failure;
      }),
    alert,
    signal,
  );
  return [el("div", {}, el("h1", {}, id), subtitle), alert.element, body];
}
