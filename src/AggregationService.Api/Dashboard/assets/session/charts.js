// The charts of a session that follow each round.
import { get, sessionPath } from "../api.js";
import { Chart } from "../charts/chart.js";
import { componentsOf, forecastFigure } from "../charts/forecast.js";
import { guaranteeFigure, regretFigure } from "../charts/regret.js";
import { weightsFigure } from "../charts/weights.js";
import { el, refill } from "../dom.js";
import { count } from "../format.js";
import { card } from "../parts.js";
import { coverage } from "../review/errors.js";
import { guaranteeInWords } from "./summary.js";

const SPANS = [100, 500, 5000];
const MOST_REGRETS = 100_000;
const NO_ROUNDS = "No round has been opened yet.";
const NO_OUTCOMES = "No expert has been scored yet.";

export class SessionCharts {
  #span = el(
    "select",
    { "aria-label": "Rounds shown" },
    el("option", { value: "" }, "All rounds"),
    ...SPANS.map((last) => el("option", { value: last }, `Last ${count(last)}`)),
  );
  #component = el("select", { "aria-label": "Part of the forecast", hidden: true });
  #forecastNote = el("span");
  #weightsNote = el("span");
  #guaranteeNote = el("span");
  #charts;

  /**
   * @param {() => void} reload Called when the reader chooses something else to see.
   * @param {AbortSignal} signal
   */
  constructor(reload, signal) {
    const charts = (this.#charts = {
      forecast: new Chart("Forecasts and outcomes by round", 250, signal),
      weights: new Chart("Weights by round", 220, signal),
      regret: new Chart("Regret against each expert by round", 220, signal),
      guarantee: new Chart("The theorem's regret and bound by round", 200, signal),
    });
    this.#span.addEventListener("change", reload);
    this.#component.addEventListener("change", reload);
    this.forecast = card(
      "forecast",
      "Forecast and outcome",
      this.#forecastNote,
      [charts.forecast.element],
      [this.#component, this.#span],
    );
    this.weights = card("weights", "Weights", this.#weightsNote, [charts.weights.element]);
    this.regret = card(
      "regret",
      "Regret against each model",
      "The combination's total loss minus the model's. Below zero, the combination has lost less. Models far behind leave the chart.",
      [charts.regret.element],
    );
    this.guarantee = card("guarantee", "Guarantee", this.#guaranteeNote, [charts.guarantee.element]);
  }

  /**
   * @param {string} id
   * @param {Scores} scores
   * @param {AbortSignal} signal
   */
  async load(id, scores, signal) {
    const points = Math.max(2, Math.min(256, Math.floor(MOST_REGRETS / Object.keys(scores.experts).length)));
    /** @type {[{ points: TimelinePoint[] }, { points: RegretPoint[] }]} */
    const [timeline, history] = await Promise.all([
      get(`${sessionPath(id)}/timeline${this.#span.value && `?last=${this.#span.value}`}`, signal),
      get(`${sessionPath(id)}/regret/history?points=${points}`, signal),
    ]);
    return { timeline: timeline.points, history: history.points };
  }

  /**
   * @param {Session} session
   * @param {Scores} scores
   * @param {{ timeline: TimelinePoint[], history: RegretPoint[] }} series
   * @param {Map<string, string>} leaders
   */
  show(session, scores, { timeline, history }, leaders) {
    const components = componentsOf(session.forecast);
    refill(
      this.#component,
      components.map((name) => el("option", {}, name)),
    );
    this.#component.hidden = components.length < 2;
    this.#span.hidden = scores.rounds + scores.openRounds <= SPANS[0] && !this.#span.value;

    const stride = timeline.length > 2 ? timeline[1].index - timeline[0].index : 1;
    this.#forecastNote.textContent = `As issued, before the outcome was known. ${stride > 1 ? `One round in ${count(stride)} is drawn.` : ""} ${coverage(scores)}`;

    this.#charts.forecast.draw(
      forecastFigure(timeline, session.forecast, Math.max(this.#component.selectedIndex, 0)),
      NO_ROUNDS,
    );

    const hasFeatures = Object.keys(timeline.at(-1)?.weights ?? {}).some(
      (name) => !Object.hasOwn(scores.experts, name),
    );
    this.#weightsNote.textContent = hasFeatures
      ? "The coefficients of the features, and of any experts."
      : "Each model's share in the forecast.";
    this.#charts.weights.draw(weightsFigure(timeline, leaders, hasFeatures), NO_ROUNDS);
    const screened = Object.keys(scores.experts).filter((name) => scores.experts[name].screened > 0);
    this.#charts.regret.draw(regretFigure(history, leaders, new Set(screened)), NO_OUTCOMES);

    this.#guaranteeNote.textContent = guaranteeInWords(scores);
    this.#charts.guarantee.draw(guaranteeFigure(history), scores.guarantee.reason ?? NO_OUTCOMES);
  }
}
