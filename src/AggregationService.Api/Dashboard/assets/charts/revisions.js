import { counted } from "../format.js";

/** @import { Figure, Series } from "./chart.js" */

const MOST_DOTS = 4000;

// A few losses are zero, or nearly, and would stretch the axes without end. This share of the smallest is drawn at the edge.
const SHARE_AT_EDGE = 0.02;

/**
 * Each expert's loss against the first report of an outcome and against the latest, on logarithmic axes.
 * @param {Revisions} revisions
 * @param {Map<string, string>} leaders
 * @returns {Figure}
 */
export function revisionsFigure({ experts }, leaders) {
  const names = Object.keys(experts);
  const latestRounds = Math.ceil(MOST_DOTS / names.length);
  const dots = names
    .flatMap((name) =>
      experts[name].pairs
        .slice(-latestRounds)
        .map(([first, latest]) => ({ colour: leaders.get(name) ?? "--others", first, latest })),
    )
    .sort((a, b) => a.first - b.first);
  const losses = dots
    .flatMap(({ first, latest }) => [first, latest])
    .filter((loss) => loss > 0)
    .sort((a, b) => a - b);
  const smallest = losses[Math.floor(SHARE_AT_EDGE * losses.length)] ?? 1;
  /** @param {number} loss */
  const power = (loss) => Math.log10(Math.max(loss, smallest));

  const named = [...leaders].filter(([name]) => Object.hasOwn(experts, name));
  const groups =
    names.length > named.length ? [...named, [counted(names.length - named.length, "other"), "--others"]] : named;
  const x = dots.map(({ first }) => power(first));
  return {
    x,
    series: [
      ...groups.toReversed().map(
        /** @returns {Series} */ ([, colour]) => ({
          values: dots.map((dot) => (dot.colour === colour ? power(dot.latest) : null)),
          colour,
          style: "dots",
        }),
      ),
      { values: x, colour: "--muted", style: "faint" },
    ],
    entries: groups.map(([name, colour]) => ({ name, colour, style: "dots" })),
  };
}
