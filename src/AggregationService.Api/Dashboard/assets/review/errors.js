// Errors, as the tables show them.
import { el } from "../dom.js";
import { number, percent } from "../format.js";

/**
 * The error in percent and in the data's own units, or the loss where the forecasts have no such errors.
 * @param {{ rounds: number, loss: number, errors?: Errors | null } | null | undefined} scores
 */
export function errorCell(scores) {
  if (!scores?.rounds) {
    return ["–"];
  }
  const { errors, loss, rounds } = scores;
  const figure = errors ? percent(errors.wape) : number(loss / rounds);
  const note = errors ? `off by ${number(errors.mae)}` : "mean loss";
  return [el("div", {}, figure), el("div", { class: "note" }, note)];
}

/** The least factor by which an error must grow, or a loss exceed the plain average's, to count as trouble. */
export const TROUBLE = 1.5;

/** @param {number | null | undefined} growth The recent error over the earlier one. */
export function growthInWords(growth) {
  if (growth == null) {
    return "–";
  }
  if (growth >= 2) {
    return `up ${number(Math.round(10 * growth) / 10)}×`;
  }
  return `${growth < 1 ? "down" : "up"} ${percent(Math.abs(growth - 1), 0)}`;
}

/** @param {Scores} scores */
export function coverage({ intervals = [] }) {
  return intervals
    .filter((interval) => interval.coverage != null)
    .map(
      (interval) => `The ${number(100 * interval.level)}% interval has held ${percent(interval.coverage)} of outcomes.`,
    )
    .join(" ");
}
