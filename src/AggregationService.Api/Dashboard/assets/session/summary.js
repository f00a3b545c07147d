// What a session is, and how it stands.
import { el } from "../dom.js";
import { comparison, count, counted, NO_COMPARISON, number, percent, standing } from "../format.js";
import { fact, tags } from "../parts.js";

const MOST_OPEN_KEYS = 24;

/**
 * @param {Session} session
 * @param {Scores} scores
 */
export function description(session, scores) {
  const parts = [
    session.algorithm.name,
    session.forecast.kind,
    `${session.loss.name} loss`,
    counted(Object.keys(scores.experts).length, "expert"),
  ];
  return [
    el("span", {}, [...parts, ...(session.discount < 1 ? [`discount ${session.discount}`] : [])].join(" · ")),
    tags(session.labels),
  ];
}

/** @param {Scores} scores */
export function headlines({ rounds, openRounds, loss, meanLoss, regret, bestExpert, experts, guarantee }) {
  const against = bestExpert === null ? NO_COMPARISON : comparison(regret, experts[bestExpert].loss);
  const theorem = standing(guarantee);
  const sides = guarantee.applies
    ? `${number(guarantee.regret)} ≤ ${number(guarantee.bound)}`
    : guarantee.bound == null
      ? "no bound is proved"
      : "an assumption has failed";
  return [
    fact(
      "Loss against the best expert",
      against.text,
      bestExpert === null ? "no expert has been scored yet" : `${against.link} ${bestExpert}; regret ${number(regret)}`,
      against.tone,
    ),
    fact("Mean loss", rounds > 0 ? number(meanLoss) : "–", `${number(loss)} in all`),
    fact("Rounds scored", count(rounds), `${count(openRounds)} open`),
    fact("Guarantee", theorem.text, sides, theorem.tone),
  ];
}

/** @param {Scores} scores */
export function coverage({ intervals = [] }) {
  return intervals
    .filter((interval) => interval.coverage !== null)
    .map(
      (interval) => `The ${number(100 * interval.level)}% interval has held ${percent(interval.coverage)} of outcomes.`,
    )
    .join(" ");
}

/** @param {Session} session */
export function openKeys({ openRounds: all, openRoundKeys }) {
  const keys = openRoundKeys.slice(-MOST_OPEN_KEYS).reverse();
  const note =
    all === 0 ? "None: every round has its outcome." : all > keys.length ? `and ${count(all - keys.length)} older` : "";
  return [...keys.map((key) => el("span", { class: "tag" }, key)), el("span", { class: "note" }, note)];
}
