// Which series and horizons are in trouble? The service sorts the series, and only the worst few are read in detail.
import { get, panelPath } from "../api.js";
import { el, refill } from "../dom.js";
import { count, number, percent } from "../format.js";
import { seriesLink } from "../links.js";
import { card } from "../parts.js";
import { answerCard } from "../review/answers.js";
import { contestOf, inWords } from "../review/contest.js";
import { growthInWords, TROUBLE } from "../review/errors.js";
import { WINDOW } from "../review/models.js";
import { horizonInWords } from "./horizons.js";

/** @import { Answer } from "../review/answers.js" */

/** @import { Baseline } from "../review/models.js" */

/** @typedef {SeriesGroup & { horizons: HorizonGroup[] }} Row */

const ROWS = 10;
const IN_THE_ANSWER = 3;

// The colour of a cell deepens as its error passes each of these multiples of the whole panel's at that horizon.
const HEAT_STEPS = [1.25, 1.6, 2.2, 3];

// The standard deviation of the logarithm of a healthy series' growth, between two windows of normal errors.
const CHANCE_SPREAD = 0.2;

/**
 * The ratio from which a series is in trouble. The more series there are, the worse the unluckiest healthy one looks.
 * @param {Panel} panel
 */
const limitOf = ({ series }) => Math.max(TROUBLE, Math.exp(CHANCE_SPREAD * Math.sqrt(2 * Math.log(series))));

/** @param {Panel} panel */
function testsOf(panel) {
  const limit = limitOf(panel);
  return {
    hasGrown: (/** @type {SeriesGroup} */ { growth }) => (growth ?? 0) >= limit,
    trailsTheAverage: (/** @type {SeriesGroup} */ { relativeLoss }) => (relativeLoss ?? 0) >= limit,
  };
}

/** @param {Group} group */
const errorOf = ({ errors, meanLoss }) => (errors ? errors.wape : meanLoss);

/** @param {Group} group */
const errorInWords = (group) => (group.errors ? percent(errorOf(group), 0) : number(group.meanLoss));

/**
 * @param {string} id
 * @param {() => void} reload Called when the reader chooses another order.
 */
export function trouble(id, reload) {
  const order = el(
    "select",
    { "aria-label": "Worst by" },
    el("option", { value: "growth" }, "Error has grown most"),
    el("option", { value: "relativeLoss" }, "Furthest behind the average"),
  );
  order.addEventListener("change", reload);
  const grid = el("table", { class: "heat" });
  const nothing = el("p", { class: "placeholder" }, "No forecast has an outcome yet.");
  const note = "The recent error by horizon. Red is above the whole panel's. Choose a cell to see its forecasts.";
  const element = card(
    "trouble",
    "The worst series",
    note,
    [el("div", { class: "scroll" }, grid), nothing],
    [seriesFinder(id), order],
  );
  const answer = answerCard("answer-trouble", "Which series are in trouble?", element);

  /** @param {AbortSignal} signal */
  async function load(signal) {
    const scores = `${panelPath(id)}/regret?last=${WINDOW}`;
    /** @type {Grouped<SeriesGroup>[]} */
    const [grown, behind] = await Promise.all(
      ["growth", "relativeLoss"].map((sort) => get(`${scores}&by=series&sort=${sort}&limit=${ROWS}`, signal)),
    );
    const hasPast = grown.groups.some(({ growth }) => growth != null);
    order.options[0].disabled = !hasPast;
    if (!hasPast && grown.groups.length > 0) {
      order.value = "relativeLoss";
    }

    const chosen = (order.value === "growth" ? grown : behind).groups.filter(({ rounds }) => rounds > 0);
    const rows = await Promise.all(
      chosen.map(async (group) => {
        /** @type {Grouped<HorizonGroup>} */
        const own = await get(
          `${scores}&by=horizon&limit=1000&${new URLSearchParams({ series: group.series })}`,
          signal,
        );
        return { ...group, horizons: own.groups };
      }),
    );
    return { grown: grown.groups, behind: behind.groups, rows };
  }

  /**
   * @param {Panel} panel
   * @param {Grouped<HorizonGroup>} recent
   * @param {Awaited<ReturnType<typeof load>>} worst
   * @param {Baseline} baseline
   */
  function show(panel, recent, { grown, behind, rows }, baseline) {
    const horizons = recent.groups.filter(({ rounds }) => rounds > 0);
    grid.hidden = rows.length === 0;
    nothing.hidden = rows.length > 0;
    answer.show(troubleAnswer(panel, horizons, grown, behind));
    refill(grid, [
      el(
        "thead",
        {},
        el(
          "tr",
          {},
          el("th", { scope: "col" }, "Series"),
          el("th", { scope: "col", class: "number" }, "Error"),
          el("th", { scope: "col", class: "number wide-only" }, `Loss against ${baseline.name}`),
          ...horizons.map(({ horizon }) => el("th", { scope: "col", class: "cell" }, horizonInWords(panel, horizon))),
        ),
      ),
      el("tbody", {}, ...rows.map((row) => seriesRow(panel, row, horizons, baseline))),
      el(
        "tfoot",
        {},
        el(
          "tr",
          {},
          el("td", {}, `All ${count(panel.series)} series`),
          el("td"),
          el("td", { class: "number wide-only" }, inWords(contestOf(recent[baseline.member])).text),
          ...horizons.map((group) => el("td", { class: "cell" }, errorInWords(group))),
        ),
      ),
    ]);
  }

  return { element, answer: answer.element, load, show };
}

/** @param {string} id */
function seriesFinder(id) {
  const input = el("input", {
    type: "search",
    placeholder: "Go to a series",
    "aria-label": "Go to a series",
    required: true,
  });
  const form = el("form", {}, input);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    location.hash = seriesLink(id, input.value.trim());
  });
  return form;
}

/**
 * @param {Panel} panel
 * @param {Row} row
 * @param {HorizonGroup[]} horizons The whole panel's.
 * @param {Baseline} baseline
 */
function seriesRow(panel, row, horizons, baseline) {
  const { id } = panel;
  const { hasGrown, trailsTheAverage } = testsOf(panel);
  const own = new Map(row.horizons.filter(({ rounds }) => rounds > 0).map((group) => [group.horizon, group]));
  const cells = horizons.map((usual) => {
    const group = own.get(usual.horizon);
    if (!group) {
      return el("td", { class: "cell" });
    }
    const heat = HEAT_STEPS.filter((step) => (errorOf(group) ?? 0) > step * (errorOf(usual) ?? Infinity)).length;
    return el(
      "td",
      { class: `cell heat-${heat}` },
      el("a", { href: seriesLink(id, row.series, group.horizon) }, errorInWords(group)),
    );
  });
  return el(
    "tr",
    {},
    el("td", {}, el("a", { class: "series-name", href: seriesLink(id, row.series) }, nameOf(row.series))),
    el("td", { class: `number ${hasGrown(row) ? "bad" : ""}` }, growthInWords(row.growth)),
    el(
      "td",
      { class: `number wide-only ${trailsTheAverage(row) ? "bad" : ""}` },
      inWords(contestOf(row[baseline.member])).text,
    ),
    ...cells,
  );
}

/** @param {string} series A table with no column for the series has one, whose name is empty. */
export const nameOf = (series) => series || "The only series";

/**
 * @param {Panel} panel
 * @param {HorizonGroup[]} horizons
 * @param {SeriesGroup[]} grown
 * @param {SeriesGroup[]} behind
 * @returns {Answer}
 */
function troubleAnswer(panel, horizons, grown, behind) {
  if (horizons.length === 0) {
    return { headline: "Too early to say", lines: ["No forecast has an outcome yet."] };
  }

  const { hasGrown, trailsTheAverage } = testsOf(panel);
  const ranked = [...grown.filter(hasGrown), ...behind.filter(trailsTheAverage)];
  const troubled = [...new Map(ranked.map((group) => [group.series, group])).values()];
  const [hardest] = horizons.toSorted((a, b) => (errorOf(b) ?? 0) - (errorOf(a) ?? 0));
  const horizon =
    horizons.length > 1 &&
    `The hardest horizon is ${horizonInWords(panel, hardest.horizon)}, at ${errorInWords(hardest)}.`;
  if (troubled.length === 0) {
    return {
      headline: "None",
      tone: "good",
      lines: ["No series has a much larger error than before, or is far behind the plain average.", horizon],
    };
  }

  const mayBeMore = panel.series > ROWS && (grown.every(hasGrown) || behind.every(trailsTheAverage));
  const lines = troubled
    .slice(0, IN_THE_ANSWER)
    .map((group) => [
      el("a", { href: seriesLink(panel.id, group.series) }, nameOf(group.series)),
      hasGrown(group)
        ? `: error ${errorInWords(group)}, ${growthInWords(group.growth)}`
        : `: ${inWords(contestOf(group.mean)).text} loss than the average`,
    ]);
  return {
    headline: `${mayBeMore ? "At least " : ""}${count(troubled.length)} of ${count(panel.series)}`,
    tone: "bad",
    lines: [...lines, horizon],
  };
}
