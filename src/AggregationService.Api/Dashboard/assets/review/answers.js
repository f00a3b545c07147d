// The four questions at the top of a session or a panel, and the errors beneath them.
import { el, refill } from "../dom.js";
import { count, number, percent } from "../format.js";
import { button, fact } from "../parts.js";

/** @import { Child } from "../dom.js" */

/**
 * @typedef {object} Answer
 * @property {string} headline
 * @property {string} [tone]
 * @property {(Child | Child[])[]} lines
 */

/**
 * @param {string} id
 * @param {string} question
 * @param {HTMLElement} evidence The card further down that backs the answer.
 */
export function answerCard(id, question, evidence) {
  const headline = el("p", { class: "headline" });
  const lines = el("ul");
  const more = button("Details", () => evidence.scrollIntoView({ behavior: "smooth" }), "link");
  more.ariaLabel = `Details: ${question}`;
  return {
    element: el("section", { id, class: "card answer" }, el("h2", {}, question), headline, lines, more),
    /** @param {Answer} answer */
    show(answer) {
      if (headline.textContent !== answer.headline) {
        headline.textContent = answer.headline;
      }
      headline.className = `headline ${answer.tone ?? ""}`;
      refill(
        lines,
        answer.lines.filter(Boolean).map((line) => el("li", {}, ...[line].flat())),
      );
    },
  };
}

/**
 * The recent errors in the data's own units, or the loss where the forecasts have no such errors.
 * @param {Scores} whole
 * @param {Scores} recent
 * @param {string} lossName
 * @param {string} scored What the last figure counts.
 */
export function errorFacts(whole, recent, lossName, scored) {
  const tally = fact(scored, count(whole.rounds), `${count(whole.openRounds)} open`);
  const { errors } = recent;
  if (!errors) {
    const meanLoss = (/** @type {Scores} */ scores) => (scores.rounds > 0 ? number(scores.meanLoss) : "–");
    return [fact(`Mean ${lossName} loss lately`, meanLoss(recent), `${meanLoss(whole)} since the start`), tally];
  }
  const side = errors.bias > 0 ? "too high on average" : "too low on average";
  return [
    fact("Error lately", percent(errors.wape), `of the outcomes; ${percent(whole.errors?.wape)} since the start`),
    fact("Average miss", number(errors.mae), `RMSE ${number(errors.rmse)}`),
    fact("Bias", number(Math.abs(errors.bias)), errors.bias === 0 ? "none" : side),
    tally,
  ];
}
