// The oracles as a table: what could have been done, knowing every outcome.
import { el } from "./dom.js";
import { count, number, percent } from "./format.js";
import { bar, table } from "./parts.js";

const NAMES_SHOWN = 3;

export function oraclesTable() {
  const list = table([[""], ["Mean loss", "number"], ["", "wide-only"]]);
  return {
    element: list.element,
    /**
     * @param {Omit<Oracles, "bestExpert"> & { bestExpert?: Oracle }} oracles
     * @param {string} name What they are compared with.
     * @param {number} meanLoss Its loss.
     */
    show({ bestExpert, convex, linear, sequence }, name, meanLoss) {
      const rows = [
        { name, note: "", meanLoss },
        ...(bestExpert ? [{ name: "Best model", note: bestExpert.expert, ...bestExpert }] : []),
        { name: "Best fixed mixture", note: heaviest(convex), ...convex },
        {
          name: "Best linear combination",
          note: `weights of any sign${linear.converged === false ? "; the search was cut short" : ""}`,
          ...linear,
        },
        {
          name: `Best sequence of models${sequence.switches ? `, with ${count(sequence.switches)} switch${sequence.switches > 1 ? "es" : ""}` : ""}`,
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
