// One panel. Every request reads sums that the service keeps, or one series, so the number of series does not matter.
import { get, panelPath } from "../api.js";
import { el, refill } from "../dom.js";
import { count, counted } from "../format.js";
import { alertBox } from "../parts.js";
import { poll, whenGone } from "../poll.js";
import { description } from "../review/description.js";
import { baselineFor, isActive, modelsOf, WINDOW } from "../review/models.js";
import { review } from "../review/review.js";
import { activityPicture, presenceIn } from "./activity.js";
import { horizonsCard } from "./horizons.js";
import { trouble } from "./trouble.js";

const INTERVAL = 5000;

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function showPanel(id, signal) {
  const path = panelPath(id);
  const alert = alertBox();
  const subtitle = el("div", { class: "subtitle" });
  const worst = trouble(id, reload);
  const activity = activityPicture();
  const horizons = horizonsCard();
  const shared = review({
    subject: { panel: id },
    path,
    trouble: worst.answer,
    picture: activity.element,
    reload,
    signal,
  });
  const body = el(
    "div",
    { class: "stack", hidden: true },
    ...shared.summary,
    worst.element,
    el("div", { class: "pair" }, shared.rivals, horizons.element),
    shared.models,
  );
  let shown = "";

  /** @param {AbortSignal} turn */
  async function refresh(turn) {
    /** @type {[Panel, Scores]} */
    const [panel, whole] = await Promise.all([get(path, turn), get(`${path}/regret`, turn)]);
    const state = JSON.stringify([panel, whole]);
    if (state === shown) {
      return;
    }

    /** @type {[Grouped<HorizonGroup>, Grouped<OriginGroup>, Awaited<ReturnType<typeof worst.load>>]} */
    const [recent, origins, series] = await Promise.all([
      get(`${path}/regret?last=${WINDOW}&by=horizon&limit=1000`, turn),
      get(`${path}/regret?last=${WINDOW}&by=origin&limit=1000`, turn),
      worst.load(turn),
    ]);
    const models = modelsOf(whole, recent, presenceIn(whole, panel, origins.groups));
    const sizes = [
      `${count(panel.series)} series`,
      counted(panel.horizons.length, "horizon"),
      counted(models.filter(isActive).length, "model"),
      ...(panel.latestOrigin == null ? [] : [`latest origin ${panel.latestOrigin}`]),
    ];
    body.hidden = false;
    refill(subtitle, description(panel, sizes));
    shared.show({ configuration: panel, whole, recent, models });
    worst.show(panel, recent, series, baselineFor(models));
    horizons.show(panel, recent, baselineFor(models));
    activity.show(models, origins.groups);
    shown = state;
  }

  function reload() {
    shown = "";
    refreshNow();
  }

  function forget() {
    body.hidden = true;
    shown = "";
  }

  const refreshNow = poll(whenGone(refresh, forget), alert, signal, INTERVAL);
  return [el("div", {}, el("h1", {}, id), subtitle), alert.element, body];
}
