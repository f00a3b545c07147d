// Cumulative regret, and the two sides of the theorem.
import { counted } from "../format.js";
import { numberOf } from "./leaders.js";
import { line, roundsOf } from "./lines.js";

/** @import { Figure } from "./chart.js" */

const MOST_FAINT_LINES = 100;

// The scale fits the two best experts, and any whose regret is within this factor of the best one's. Else the worst would flatten them all.
const REACH = 8;

/**
 * @param {RegretPoint[]} points
 * @param {Map<string, string>} leaders
 * @param {Set<string>} screened Experts whose wild predictions are in their regret, and must not set the scale.
 * @returns {Figure}
 */
export function regretFigure(points, leaders, screened) {
  const latest = points.at(-1)?.experts ?? {};
  /** @param {string} name */
  const regrets = (name) => points.map(({ experts }) => numberOf(experts, name));
  const ranked = Object.keys(latest).sort((a, b) => latest[b] - latest[a]);
  const [, runnerUp = ranked[0]] = ranked.filter((name) => !screened.has(name));
  const floor = Math.min(
    latest[runnerUp],
    -REACH * Math.max(...regrets(ranked[0]).map((regret) => Math.abs(regret ?? 0))),
  );

  const others = ranked.filter((name) => !leaders.has(name));
  const faint = others
    .slice(0, MOST_FAINT_LINES)
    .map((name) => ({ ...line(name, "--faint", "faint", regrets(name)), mayLeave: true }));
  const lines = [...leaders]
    .filter(([name]) => Object.hasOwn(latest, name))
    .map(([name, colour]) => ({ ...line(name, colour, "line", regrets(name)), mayLeave: latest[name] < floor }));
  return {
    ...roundsOf(points),
    series:
      lines.length > 0
        ? [
            ...faint,
            line(
              "",
              "--muted",
              "faint",
              points.map(() => 0),
            ),
            ...lines,
          ]
        : [],
    entries: [
      ...lines,
      ...(others.length > 0 ? [{ name: counted(others.length, "other"), colour: "--others", style: "faint" }] : []),
    ],
  };
}

/**
 * @param {RegretPoint[]} points
 * @returns {Figure}
 */
export function guaranteeFigure(points) {
  const known = points.filter(({ bound }) => bound !== undefined);
  const lines = [
    line(
      "Bound",
      "--ink",
      "dashed",
      known.map(({ bound }) => bound ?? null),
    ),
    line(
      "Regret, as the theorem counts it",
      "--accent",
      "line",
      known.map(({ boundedRegret }) => boundedRegret ?? null),
    ),
  ];
  return { ...roundsOf(known), series: lines, entries: lines };
}
