// The combination against one rival: a model, the plain average or the median.
import { el } from "../dom.js";
import { comparison, NO_COMPARISON } from "../format.js";

/** @typedef {{ ratio: number, verdict: Verdict }} Contest The combination's loss over the rival's. */

// A combination is often a little behind some rival. Red is kept for a gap that is worth a look.
const TOLERATED_RATIO = 1.05;

// A panel's ratios are kept within a factor of 10, so nothing exact is said of a wider gap.
const SMALLEST_RATIO = 0.1;

/**
 * A panel's series differ in size, so its `relativeLoss` counts each alike. Screened predictions are left out.
 * @param {RivalScore | null | undefined} score
 * @returns {Contest | undefined}
 */
export function contestOf(score) {
  const counted = score?.standing ?? score;
  if (!counted || counted.rounds === 0) {
    return undefined;
  }
  const verdict = counted.verdict ?? score?.verdict ?? "undecided";
  const { relativeLoss, loss, regret } = counted;
  const ratio = relativeLoss ?? (regret === 0 ? 1 : 1 + regret / loss);
  return Number.isNaN(ratio) ? undefined : { ratio, verdict };
}

/** @param {Contest | undefined} contest */
export function inWords(contest) {
  if (!contest) {
    return NO_COMPARISON;
  }
  if (contest.ratio <= SMALLEST_RATIO + 1e-9) {
    return { text: "over 90% less", tone: "good", link: "than" };
  }
  if (contest.ratio >= 1 / SMALLEST_RATIO - 1e-9) {
    return { text: "over 900% more", tone: "bad", link: "than" };
  }
  const words = comparison(contest.ratio - 1, 1);
  return words.tone === "bad" && contest.ratio <= TOLERATED_RATIO ? { ...words, tone: "" } : words;
}

/** @param {Contest} contest */
export const isLevel = ({ ratio }) => Math.abs(ratio - 1) <= 1e-9;

/** @param {Contest} contest */
export const isAhead = (contest) => contest.ratio < 1 && !isLevel(contest);

/** @param {Contest} contest */
export const isBehind = (contest) => contest.ratio > 1 && !isLevel(contest);

/**
 * A panel's verdict and ratio weigh its series differently, so a verdict is shown only beside a gap that agrees with it.
 * @param {Contest} contest
 */
export const isBeyondLuck = (contest) =>
  (contest.verdict === "better" && isAhead(contest)) || (contest.verdict === "worse" && isBehind(contest));

/** @param {Contest | undefined} contest */
export function luckOf(contest) {
  if (!contest || isLevel(contest)) {
    return undefined;
  }
  return isBeyondLuck(contest) ? "more than luck" : "not yet proven";
}

/**
 * A table's cell: the gap, and whether it is more than luck.
 * @param {Contest | undefined} contest
 */
export function contestCell(contest) {
  const { text, tone } = inWords(contest);
  const luck = luckOf(contest);
  return [el("div", { class: tone }, text), luck && el("div", { class: "note" }, luck)];
}
