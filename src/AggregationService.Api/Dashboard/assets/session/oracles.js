// What could have been done with hindsight.
import { get, Refusal, sessionPath } from "../api.js";
import { el } from "../dom.js";
import { count, counted, number, percent } from "../format.js";
import { bar, button, card, table } from "../parts.js";

// The oracles read the whole log. Beyond this many numbers, only the reader sets them off.
const MOST_NUMBERS_UNASKED = 500_000;
const NAMES_SHOWN = 3;

export function oraclesTable() {
  const list = table([[""], ["Mean loss", "number"], ["", "wide-only"]]);
  return {
    element: list.element,
    /**
     * @param {Oracles} oracles
     * @param {string} name What they are compared with.
     * @param {number} meanLoss Its loss.
     */
    show({ bestExpert, convex, linear, sequence }, name, meanLoss) {
      const rows = [
        { name, note: "", meanLoss },
        { name: "Best expert", note: bestExpert.expert, ...bestExpert },
        { name: "Best fixed mixture", note: heaviest(convex), ...convex },
        {
          name: "Best linear combination",
          note: `weights of any sign${linear.converged === false ? "; the search was cut short" : ""}`,
          ...linear,
        },
        {
          name: `Best sequence of experts${sequence.switches ? `, with ${count(sequence.switches)} switch${sequence.switches > 1 ? "es" : ""}` : ""}`,
          note: turns(sequence),
          ...sequence,
        },
      ];
      const largest = Math.max(...rows.map((row) => row.meanLoss ?? 0));
      list.show(
        rows.map((row, place) => ({
          style: place === 0 ? "own" : undefined,
          cells: [
            [row.name, el("div", { class: "note" }, "reason" in row ? row.reason : row.note)],
            number(row.meanLoss),
            bar((row.meanLoss ?? 0) / largest, place === 0 ? "--accent" : "--others"),
          ],
        })),
      );
    },
  };
}

/** @param {Oracle} mixture */
function heaviest({ weights = {}, converged }) {
  const parts = Object.entries(weights)
    .filter(([, weight]) => weight >= 0.0005)
    .sort(([, a], [, b]) => b - a);
  return (
    abridged(
      parts.map(([name, weight]) => `${name} ${percent(weight)}`),
      ", ",
    ) + (converged === false ? "; the search was cut short" : "")
  );
}

/** @param {Oracle} sequence */
const turns = ({ segments = [] }) =>
  abridged(
    segments.map(({ expert }) => expert),
    " → ",
  );

/**
 * @param {string[]} parts
 * @param {string} separator
 */
const abridged = (parts, separator) =>
  [...parts.slice(0, NAMES_SHOWN), ...(parts.length > NAMES_SHOWN ? ["…"] : [])].join(separator);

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
    const size = forecast.size ?? (forecast.levels ?? forecast.edges ?? forecast.labels)?.length ?? 1;
    ask.hidden = scores.rounds * (Object.keys(scores.experts).length * size + 20) <= MOST_NUMBERS_UNASKED;
    status.textContent = ask.hidden || isAsked ? "Computing…" : "This reads the whole log, so it waits to be asked.";
    if (!ask.hidden && !isAsked) {
      return;
    }

    [isAsked, ask.disabled] = [false, true];
    try {
      /** @type {Oracles} */
      const oracles = await get(`${sessionPath(id)}/oracles`, signal);
      note.textContent = `What could have been done over ${counted(oracles.rounds, "round")}, knowing every outcome.`;
      if (Object.values(scores.experts).some(({ rounds }) => rounds < scores.rounds)) {
        note.append(" The mean of those present stands in for an absent expert.");
      }
      list.show(oracles, "This session, in real time", scores.meanLoss);
      [list.element.hidden, status.hidden] = [false, true];
    } catch (failure) {
      if (!(failure instanceof Refusal && failure.status === 413)) {
        throw failure;
      }
      status.textContent = failure.message;
      [list.element.hidden, status.hidden] = [true, false];
    } finally {
      ask.disabled = false;
    }
  }

  return { element: card("oracles", "With hindsight", note, [list.element, status], [ask]), refresh };
}
