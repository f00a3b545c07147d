import { counted, percent } from "../format.js";
import { numberOf } from "./leaders.js";
import { line, roundsOf } from "./lines.js";

/** @import { Figure, Series } from "./chart.js" */

/**
 * Weights over time, stacked: the leaders, then the others as one. Negative weights stack downwards.
 * @param {TimelinePoint[]} points
 * @param {Map<string, string>} leaders
 * @param {boolean} hasFeatures A feature's coefficient is no share of a whole, so then each gets a line.
 * @returns {Figure}
 */
export function weightsFigure(points, leaders, hasFeatures) {
  const layers = [...leaders].map(([name, colour]) => ({
    name,
    colour,
    weights: points.map(({ weights }) => numberOf(weights, name)),
  }));
  if (hasFeatures) {
    const lines = layers.map(({ name, colour, weights }) => line(name, colour, "line", weights));
    return { ...roundsOf(points), series: lines, entries: lines };
  }

  const rest = points.map(({ weights }) => Object.entries(weights).filter(([name]) => !leaders.has(name)));
  const others = new Set(rest.flat().map(([name]) => name)).size;
  if (others > 0) {
    layers.push({
      name: counted(others, "other"),
      colour: "--others",
      weights: rest.map((entries) => entries.reduce((sum, [, weight]) => sum + weight, 0)),
    });
  }

  /**
   * Each area reaches down to zero, so the outermost is drawn first.
   * @param {(a: number, b: number) => number} part
   * @returns {Series[]}
   */
  function stack(part) {
    let edge = points.map(() => 0);
    return layers
      .map(({ colour, weights }) => {
        edge = edge.map((sum, place) => sum + part(weights[place] ?? 0, 0));
        return /** @type {Series} */ ({ values: edge, colour, style: "area" });
      })
      .reverse();
  }

  const hasNegatives = layers.some(({ weights }) => weights.some((weight) => weight !== null && weight < 0));
  return {
    ...roundsOf(points),
    unit: "share",
    series: [...stack(Math.max), ...(hasNegatives ? stack(Math.min) : [])],
    entries: layers.map(({ name, colour, weights }) => ({
      name,
      colour,
      style: "area",
      read: (place) => percent(weights[place]),
    })),
  };
}
