// What is particular to a session in the four answers and the notes beside them.
import { el } from "../dom.js";
import { count, counted, number, percent } from "../format.js";
import { growthInWords, TROUBLE } from "../review/errors.js";
import { WINDOW } from "../review/models.js";

/** @import { Answer } from "../review/answers.js" */
/** @import { Presence } from "../review/models.js" */

const MOST_OPEN_KEYS = 24;
const FEWEST_EARLIER_ROUNDS = 10;

/**
 * @param {Scores} whole
 * @param {Scores} recent
 * @param {TimelinePoint[]} latest The latest rounds, with those that are still open and so not in the scores.
 * @returns {(score: ExpertScore) => Presence}
 */
export function presenceIn(whole, recent, latest) {
  const oldest = Object.values(whole.experts).reduce((most, score) => Math.max(most, score.roundsSinceFirst ?? 0), 0);
  const screenedIn = new Set([
    ...Object.values(recent.experts).map((score) => score.lastScreened),
    ...latest.map(({ round }) => round),
  ]);
  return ({ absentRounds = 0, roundsSinceFirst = 0, lastRound, lastScreened }) => ({
    began: 1 - roundsSinceFirst,
    ended: -absentRounds,
    isMissing: absentRounds > 0 || lastRound == null,
    isNew: roundsSinceFirst > 0 && roundsSinceFirst <= WINDOW && roundsSinceFirst < oldest,
    brokeAt: lastScreened != null && screenedIn.has(lastScreened) ? lastScreened : undefined,
  });
}

/**
 * @param {Scores} whole
 * @param {Scores} recent
 * @returns {Answer}
 */
export function growthAnswer(whole, recent) {
  const earlierRounds = whole.rounds - recent.rounds;
  if (earlierRounds < FEWEST_EARLIER_ROUNDS) {
    return {
      headline: "Too early to say",
      lines: [`It takes ${WINDOW + FEWEST_EARLIER_ROUNDS} outcomes to compare recent rounds with earlier ones.`],
    };
  }

  const now = recent.errors?.mae ?? recent.meanLoss;
  const earlierTotal = Math.max((whole.errors?.mae ?? whole.meanLoss) * whole.rounds - now * recent.rounds, 0);
  const before = earlierTotal / earlierRounds;
  const lines = [
    [
      `The ${recent.errors ? "average miss" : "mean loss"} is `,
      el("strong", {}, number(now)),
      ` in the last ${counted(recent.rounds, "round")}. Before them it was ${number(before)}.`,
    ],
  ];
  if (now === 0 || now < TROUBLE * before) {
    return { headline: "No", tone: "good", lines };
  }

  // When the outcomes themselves have risen, as in a season's peak, a larger miss is no fault.
  const earlierShare = earlierTotal / (outcomesIn(whole) - outcomesIn(recent));
  const share = recent.errors?.wape ?? Infinity;
  if (share < TROUBLE * earlierShare) {
    return {
      headline: "Only with the outcomes",
      lines: [...lines, `That is ${percent(share)} of the outcomes, against ${percent(earlierShare)}.`],
    };
  }
  return { headline: before > 0 ? `Yes, it is ${growthInWords(now / before)}` : "Yes", tone: "bad", lines };
}

/**
 * The sum of the outcomes' sizes, or NaN if the errors do not give it.
 * @param {Scores} scores
 */
const outcomesIn = ({ errors, rounds }) => (errors?.wape ? (errors.mae * rounds) / errors.wape : NaN);

/**
 * What the theorem says of this session. Late outcomes are normal, so a lapse is told as a fact and not as a fault.
 * @param {Scores} scores
 */
export function guaranteeInWords({ guarantee, latenessCost }) {
  const { applies, holdsOnReplay, regret, bound, reason, source } = guarantee;
  const sentences = [
    applies && `It holds: the regret, ${number(regret)}, is within the bound, ${number(bound)}.`,
    !applies && bound != null && `It does not cover the forecasts as issued. ${reason}`,
    !applies && holdsOnReplay && "It holds for the same history with every outcome on time.",
    latenessCost &&
      `Late or revised outcomes have ${latenessCost > 0 ? "cost" : "saved"} ${number(Math.abs(latenessCost))} in loss.`,
    source && `${source}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

/** @param {Session} session */
export function openKeys({ openRounds, openRoundKeys }) {
  const keys = openRoundKeys.slice(-MOST_OPEN_KEYS).reverse();
  const older = openRounds > keys.length ? `and ${count(openRounds - keys.length)} older` : "";
  const note = openRounds === 0 ? "None: every round has its outcome." : older;
  return [...keys.map((key) => el("span", { class: "tag" }, key)), el("span", { class: "note" }, note)];
}
