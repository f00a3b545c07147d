// One series of a panel, at one horizon: its forecasts, outcomes and weights.
import { get, panelPath } from "../api.js";
import { Chart } from "../charts/chart.js";
import { componentsOf, forecastFigure } from "../charts/forecast.js";
import { chooseLeaders, numberOf } from "../charts/leaders.js";
import { line } from "../charts/lines.js";
import { weightsFigure } from "../charts/weights.js";
import { el, refill } from "../dom.js";
import { panelLink, seriesLink } from "../links.js";
import { alertBox, card } from "../parts.js";
import { poll, whenGone } from "../poll.js";
import { errorFacts } from "../review/answers.js";
import { AVERAGE, MEDIAN, WINDOW } from "../review/models.js";
import { horizonInWords, horizonsCard } from "./horizons.js";
import { nameOf } from "./trouble.js";

/** @import { Figure } from "../charts/chart.js" */

const INTERVAL = 10_000;
const ORIGINS_DRAWN = 90;
const NOTHING = "The series has no recent forecast at this horizon.";

/**
 * @param {string} id The panel's.
 * @param {string} series
 * @param {string | null} wanted The horizon to begin with.
 * @param {AbortSignal} signal
 */
export function showSeries(id, series, wanted, signal) {
  const path = panelPath(id);
  const alert = alertBox();
  const facts = el("dl", { id: "facts", class: "card facts" });
  const horizon = el("select", { "aria-label": "Horizon" });
  const component = el("select", { "aria-label": "Part of the forecast", hidden: true });
  const forecasts = new Chart("Forecasts and outcomes by target", 280, signal);
  const weights = new Chart("Weights by target", 260, signal);
  const horizons = horizonsCard();
  const body = el(
    "div",
    { class: "stack", hidden: true },
    facts,
    card(
      "forecast",
      "Forecast and outcome",
      "As issued, by target. Screened predictions are not drawn.",
      [forecasts.element],
      [component, horizon],
    ),
    el(
      "div",
      { class: "pair" },
      card("weights", "Weights", "Each model's share in the forecast.", [weights.element]),
      horizons.element,
    ),
  );

  /** @type {Map<string, string>} */
  let colours = new Map();

  /** @param {AbortSignal} turn */
  async function refresh(turn) {
    const query = new URLSearchParams({ series, limit: "1000" });
    /** @type {[Panel, Grouped<HorizonGroup>, Grouped<HorizonGroup>]} */
    const [panel, whole, recent] = await Promise.all([
      get(path, turn),
      get(`${path}/regret?${query}&by=horizon`, turn),
      get(`${path}/regret?${query}&by=horizon&last=${WINDOW}`, turn),
    ]);
    if (whole.groups.length === 0) {
      body.hidden = true;
      throw new Error(`The panel has no forecast for the series “${series}”.`);
    }

    const offered = whole.groups.map((group) => String(group.horizon));
    const chosen = [horizon.value, wanted].find((value) => value !== null && offered.includes(value)) ?? offered[0];
    /** @type {{ rows: PanelForecast[] }} */
    const { rows } = await get(`${path}/forecasts?${query}&horizon=${chosen}&last=${ORIGINS_DRAWN}`, turn);
    const points = rows.map((row, index) => ({
      ...row,
      index,
      round: String(row.target),
      outcome: row.outcome ?? undefined,
    }));
    const components = componentsOf(panel.forecast);

    body.hidden = false;
    refill(
      horizon,
      whole.groups.map((group) =>
        el("option", { value: group.horizon }, `${horizonInWords(panel, group.horizon)} ahead`),
      ),
    );
    horizon.value = chosen;
    refill(
      component,
      components.map((name) => el("option", {}, name)),
    );
    component.hidden = components.length < 2;
    refill(facts, errorFacts(whole, recent, panel.loss.name, "Forecasts scored"));
    colours = chooseLeaders([], [], points, colours);
    forecasts.draw(
      withPredictions(forecastFigure(points, panel.forecast, Math.max(component.selectedIndex, 0)), rows, colours),
      NOTHING,
    );
    weights.draw(weightsFigure(points, colours, false), NOTHING);
    horizons.show(panel, recent, Object.values(recent.experts).some(({ screened }) => screened > 0) ? MEDIAN : AVERAGE);
  }

  const refreshNow = poll(
    whenGone(refresh, () => (body.hidden = true)),
    alert,
    signal,
    INTERVAL,
  );
  component.addEventListener("change", refreshNow);
  horizon.addEventListener("change", () => {
    history.replaceState(null, "", seriesLink(id, series, Number(horizon.value)));
    refreshNow();
  });
  const subtitle = el("p", { class: "subtitle" }, el("span", {}, "A series of ", el("a", { href: panelLink(id) }, id)));
  return [el("div", {}, el("h1", {}, nameOf(series)), subtitle), alert.element, body];
}

/**
 * Adds the models' own point predictions behind the forecast. They never set the scale.
 * @param {Figure} figure
 * @param {PanelForecast[]} rows
 * @param {Map<string, string>} colours
 * @returns {Figure}
 */
function withPredictions(figure, rows, colours) {
  if (typeof rows[0]?.forecast !== "number") {
    return figure;
  }
  const lines = [...colours].map(([name, colour]) => {
    const values = rows.map(({ predictions, screened }) =>
      screened?.includes(name) ? null : numberOf(predictions, name),
    );
    return { ...line(name, colour, "faint", values), mayLeave: true };
  });
  return { ...figure, series: [...lines, ...figure.series], entries: [...figure.entries, ...lines] };
}
