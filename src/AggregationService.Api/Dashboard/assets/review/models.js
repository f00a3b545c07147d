// What is known of each model, in one shape for sessions and panels.
import { contestOf } from "./contest.js";

/** @import { Contest } from "./contest.js" */

/** How many rounds, or origins of a panel, count as "lately". The service keeps this window up to date. */
export const WINDOW = 28;

/**
 * @typedef {object} Presence When a model took part, on a scale that rises with time.
 * @property {number} began
 * @property {number} ended
 * @property {boolean} isMissing It is not in the latest round.
 * @property {boolean} isNew It joined within the window, and after the others.
 * @property {Time | undefined} brokeAt When it last broke, if that was within the window.
 *
 * @typedef {object} Standing
 * @property {string} name
 * @property {ExpertScore} score Over the whole history.
 * @property {ExpertScore | undefined} recentScore
 * @property {Contest | undefined} lately
 * @property {Contest | undefined} overall
 *
 * @typedef {Standing & Presence} Model
 *
 * @typedef {{ member: "mean" | "median", name: string }} Baseline
 */

/** @type {Baseline} */
export const AVERAGE = { member: "mean", name: "the average" };

/** @type {Baseline} */
export const MEDIAN = { member: "median", name: "the median" };

/** @param {Model} model */
export const isActive = ({ score, isMissing }) => !score.retired && !isMissing;

/**
 * The models, with the active ones first, and the hardest to beat first among those.
 * @param {Scores} whole
 * @param {Scores} recent
 * @param {(score: ExpertScore, name: string) => Presence} presenceOf
 * @returns {Model[]}
 */
export function modelsOf(whole, recent, presenceOf) {
  const models = Object.entries(whole.experts).map(([name, score]) => {
    const recentScore = Object.hasOwn(recent.experts, name) ? recent.experts[name] : undefined;
    return {
      name,
      score,
      recentScore,
      lately: contestOf(recentScore),
      overall: contestOf(score),
      ...presenceOf(score, name),
    };
  });
  return models.sort((a, b) => Number(isActive(b)) - Number(isActive(a)) || strengthOf(b) - strengthOf(a));
}

/**
 * The one model that a page calls the best: active, and judged on the window without its screened predictions.
 * @param {Model[]} models
 */
export const bestOf = (models) => models.find((model) => isActive(model) && model.lately);

/**
 * The baseline that says most. Wild values wreck the plain average, so after a model has broken it is the median.
 * @param {Model[]} models
 * @returns {Baseline}
 */
export function baselineFor(models) {
  const hasBroken = models.some(({ brokeAt }) => brokeAt !== undefined);
  return hasBroken ? MEDIAN : AVERAGE;
}

/** @param {Model} model */
function strengthOf({ lately, recentScore }) {
  const counted = recentScore?.standing ?? recentScore;
  return lately && counted ? (counted.relativeLoss ?? counted.regret) : -Number.MAX_VALUE;
}
