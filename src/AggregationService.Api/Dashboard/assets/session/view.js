// One session. Only its scores are polled. The rest is fetched when they have changed, and what is costly only when
// the reader has opened its section, and at a slower pace.
import { get, sessionPath } from "../api.js";
import { chooseLeaders } from "../charts/leaders.js";
import { el, refill } from "../dom.js";
import { counted } from "../format.js";
import { alertBox, card, stepDown } from "../parts.js";
import { poll, whenGone } from "../poll.js";
import { answerCard } from "../review/answers.js";
import { description } from "../review/description.js";
import { isActive, modelsOf, WINDOW } from "../review/models.js";
import { review } from "../review/review.js";
import { SessionCharts } from "./charts.js";
import { oraclesCard } from "./oracles.js";
import { revisionsCard } from "./revisions.js";
import { growthAnswer, openKeys, presenceIn } from "./summary.js";

/** @typedef {{ session: Session, scores: Scores, colours: Map<string, string> }} Shown */

const SLOW_INTERVAL = 15_000;

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function showSession(id, signal) {
  const path = sessionPath(id);
  const alert = alertBox();
  const subtitle = el("div", { class: "subtitle" });
  const open = el("div", { class: "tags" });
  const charts = new SessionCharts(reload, signal);
  const growth = answerCard("answer-trouble", "Has the error grown?", charts.forecast);
  const openCard = card("open-rounds", "Open rounds", "They wait for their outcomes. Newest first.", [open]);
  const shared = review({ subject: { session: id }, path, trouble: growth.element, aside: openCard, reload, signal });
  const theory = theorySection(id, charts, signal);

  const body = el(
    "div",
    { class: "stack", hidden: true },
    ...shared.summary,
    charts.forecast,
    el("div", { class: "pair" }, shared.rivals, charts.weights),
    shared.models,
    theory.element,
  );

  /** @type {Map<string, string>} */
  let colours = new Map();
  let shown = "";

  /** @param {AbortSignal} turn */
  async function refresh(turn) {
    /** @type {Scores} */
    const whole = await get(`${path}/regret`, turn);
    const state = JSON.stringify(whole);
    if (state === shown) {
      return;
    }

    /** @type {[Session, Scores, { points: TimelinePoint[] }, Awaited<ReturnType<SessionCharts["load"]>>]} */
    const [session, recent, latest, series] = await Promise.all([
      get(path, turn),
      get(`${path}/regret?last=${WINDOW}`, turn),
      get(`${path}/timeline?last=${WINDOW}`, turn),
      charts.load(id, whole, turn),
    ]);
    const models = modelsOf(whole, recent, presenceIn(whole, recent, latest.points));
    colours = chooseLeaders(
      Object.keys(whole.experts),
      models.map(({ name }) => name),
      series.timeline,
      colours,
    );
    body.hidden = false;
    shared.rivals.hidden = models.length === 0;
    charts.regret.hidden = models.length === 0;
    refill(subtitle, description(session, [counted(models.filter(isActive).length, "model")]));
    refill(open, openKeys(session));
    growth.show(growthAnswer(whole, recent));
    shared.show({ configuration: session, whole, recent, models, colours });
    charts.show(session, whole, series, colours);
    theory.follow({ session, scores: whole, colours });
    shown = state;
  }

  function reload() {
    shown = "";
    refreshNow();
  }

  function forget() {
    body.hidden = true;
    shown = "";
    theory.follow(undefined);
  }

  const refreshNow = poll(whenGone(refresh, forget), alert, signal);
  return [el("div", {}, el("h1", {}, id), subtitle), alert.element, body];
}

/**
 * @param {string} id
 * @param {SessionCharts} charts
 * @param {AbortSignal} signal
 */
function theorySection(id, charts, signal) {
  /** @type {Shown | undefined} */
  let latest;
  /** @type {Shown | undefined} */
  let shown;

  const alert = alertBox();
  const revisions = revisionsCard(id, signal);
  const oracles = oraclesCard(id, () => {
    shown = undefined;
    refreshNow();
  });
  const element = stepDown("Regret, the theorem, hindsight and revisions", [
    alert.element,
    el("div", { class: "pair" }, charts.regret, charts.guarantee),
    el("div", { class: "pair" }, oracles.element, revisions.element),
  ]);

  /** @param {AbortSignal} turn */
  async function refresh(turn) {
    const current = latest;
    if (element.open && current?.scores.rounds && current !== shown) {
      await Promise.all([
        revisions.refresh(current.colours, turn),
        oracles.refresh(current.session, current.scores, turn),
      ]);
      shown = current;
    }
  }

  const refreshNow = poll(refresh, alert, signal, SLOW_INTERVAL);
  element.addEventListener("toggle", refreshNow);
  return {
    element,
    /** @param {Shown | undefined} state */
    follow(state) {
      const isFirstScore = !latest?.scores.rounds && state?.scores.rounds;
      latest = state;
      oracles.element.hidden = Object.keys(state?.scores.experts ?? {}).length === 0;
      if (isFirstScore) {
        refreshNow();
      }
    },
  };
}
