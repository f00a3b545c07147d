// What could have been done with hindsight.
import { get, Refusal, sessionPath } from "../api.js";
import { el } from "../dom.js";
import { counted } from "../format.js";
import { oraclesTable } from "../hindsight.js";
import { button, card } from "../parts.js";
import { sizeOf } from "../review/review.js";

// The oracles read the whole log. Beyond this many numbers, only the reader sets them off.
const MOST_NUMBERS_UNASKED = 500_000;

/**
 * @param {string} id
 * @param {() => void} reload Called when the reader asks for them.
 */
export function oraclesCard(id, reload) {
  const list = oraclesTable();
  const note = el("span", {}, "What could have been done, knowing every outcome.");
  const status = el("p", { class: "placeholder" }, "No expert has been scored yet.");
  let isAsked = false;
  const ask = button("Compute", () => {
    isAsked = true;
    reload();
  });
  ask.hidden = list.element.hidden = true;

  /**
   * @param {Session} session
   * @param {Scores} scores
   * @param {AbortSignal} signal
   */
  async function refresh({ forecast }, scores, signal) {
    const size = sizeOf(forecast);
    ask.hidden = scores.rounds * (Object.keys(scores.experts).length * size + 20) <= MOST_NUMBERS_UNASKED;
    status.textContent = ask.hidden || isAsked ? "Computing…" : "This reads the whole log, so it waits to be asked.";
    if (!ask.hidden && !isAsked) {
      return;
    }

    isAsked = false;
    ask.disabled = true;
    try {
      /** @type {Oracles} */
      const oracles = await get(`${sessionPath(id)}/oracles`, signal);
      note.textContent = `What could have been done over ${counted(oracles.rounds, "round")}, knowing every outcome.`;
      if (Object.values(scores.experts).some(({ rounds }) => rounds < scores.rounds)) {
        note.append(" The mean of those present stands in for an absent expert.");
      }

      // The page has named the best model already, and the oracle would judge that on other rounds.
      list.show({ ...oracles, bestExpert: undefined }, "This session, in real time", scores.meanLoss);
      list.element.hidden = false;
      status.hidden = true;
    } catch (failure) {
      if (!(failure instanceof Refusal && failure.status === 413)) {
        throw failure;
      }
      status.textContent = failure.message;
      list.element.hidden = true;
      status.hidden = false;
    } finally {
      ask.disabled = false;
    }
  }

  return { element: card("oracles", "With hindsight", note, [list.element, status], [ask]), refresh };
}
