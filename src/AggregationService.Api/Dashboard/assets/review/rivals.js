// Is the combination beating each model and the plain average, and is that more than luck?
import { el } from "../dom.js";
import { count, counted, percent } from "../format.js";
import { button, card, swatch, table } from "../parts.js";
import { contestCell, contestOf, inWords, isAhead, isBehind, isBeyondLuck, isLevel } from "./contest.js";
import { baselineFor, bestOf, isActive } from "./models.js";

/** @import { Answer } from "./answers.js" */
/** @import { Contest } from "./contest.js" */
/** @import { Model } from "./models.js" */

const FIRST_ROWS = 10;
const MORE_ROWS = 100;

/**
 * @param {Scores} whole
 * @param {Scores} recent
 * @param {Model[]} models
 * @returns {Answer}
 */
export function rivalsAnswer(whole, recent, models) {
  const mean = contestOf(recent.mean);
  if (!mean) {
    return { headline: "Too early to say", lines: ["No model's prediction has an outcome yet."] };
  }

  const best = bestOf(models);
  const median = contestOf(recent.median);
  const isWrecked = baselineFor(models).member === "median";
  const rivals = models.filter(isActive).flatMap(({ lately }) => lately ?? []);
  return {
    ...judge(mean, rivals),
    lines: [
      sentence(
        mean,
        contestOf(whole.mean),
        isWrecked ? "the plain average, which wild values upset" : "the plain average",
      ),
      isWrecked && median && sentence(median, contestOf(whole.median), "the median"),
      best?.lately && sentence(best.lately, best.overall, `the best model, ${best.name}`),
    ],
  };
}

/**
 * @param {Contest} mean
 * @param {Contest[]} rivals
 */
function judge(mean, rivals) {
  if (isBehind(mean)) {
    return { headline: "No, the plain average is ahead", tone: inWords(mean).tone };
  }
  if (isLevel(mean)) {
    return { headline: "It equals the plain average" };
  }
  const beaten = rivals.filter(isAhead).length;
  return beaten === rivals.length
    ? { headline: "Yes, it beats every model", tone: "good" }
    : { headline: `It beats the average, and ${count(beaten)} of ${counted(rivals.length, "model")}` };
}

/**
 * A short window can seldom rule out luck, so the whole history is cited where it can and points the same way.
 * @param {Contest} lately
 * @param {Contest | undefined} overall
 * @param {string} rival
 */
function sentence(lately, overall, rival) {
  if (isLevel(lately)) {
    return `The same loss as ${rival}.`;
  }
  let luck = "Luck is not ruled out.";
  if (isBeyondLuck(lately)) {
    luck = "That is more than luck.";
  } else if (overall && isBeyondLuck(overall) && isAhead(overall) === isAhead(lately)) {
    luck = "Since the start, that is more than luck.";
  }
  const { text } = inWords(lately);
  return [el("strong", {}, text[0].toUpperCase() + text.slice(1)), ` loss than ${rival}. ${luck}`];
}

/** @param {string} lately What the window is, in words. */
export function rivalsCard(lately) {
  const list = table([
    ["Against"],
    ["Lately", "number"],
    ["Since the start", "number"],
    ["Weight", "number wide-only"],
  ]);
  let length = FIRST_ROWS;
  let redraw = () => {};
  const more = button(
    "",
    () => {
      length += MORE_ROWS;
      redraw();
    },
    "more",
  );

  /**
   * @param {Scores} whole
   * @param {Scores} recent
   * @param {Model[]} models
   * @param {Map<string, string>} [colours]
   */
  function show(whole, recent, models, colours) {
    const best = bestOf(models);
    const baselines = /** @type {const} */ ([
      ["The plain average", "mean"],
      ["The median", "median"],
    ]).map(([name, member]) => ({
      style: "baseline",
      cells: [name, contestCell(contestOf(recent[member])), contestCell(contestOf(whole[member])), ""],
    }));
    const rows = models.slice(0, length).map((model) => ({
      style: isActive(model) ? undefined : "inactive",
      cells: [
        [colours && swatch(colours.get(model.name) ?? "--others"), model.name, " ", ...marksOf(model, model === best)],
        contestCell(model.lately),
        contestCell(model.overall),
        isActive(model) ? percent(model.score.weight) : "–",
      ],
    }));
    list.show([...baselines, ...rows]);
    more.hidden = models.length <= length;
    more.textContent = `Show ${count(Math.min(models.length - length, MORE_ROWS))} more`;
    redraw = () => show(whole, recent, models, colours);
  }

  const note = `Less is better. “Lately” is ${lately}. A model's row leaves out its screened predictions.`;
  return { element: card("experts", "The combination's loss", note, [list.element, more]), show };
}

/**
 * @param {Model} model
 * @param {boolean} isBest
 */
function marksOf({ score, isMissing, isNew }, isBest) {
  const marks = [
    isBest && "best",
    score.retired && "retired",
    !score.retired && isMissing && "missing",
    isNew && "new",
  ];
  return marks.flatMap((mark) => (mark ? el("span", { class: "tag" }, mark) : []));
}
