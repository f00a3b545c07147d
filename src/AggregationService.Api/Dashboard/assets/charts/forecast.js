// Forecast against outcome, for each kind of forecast.
import { number } from "../format.js";

/** @import { Entry, Figure, Series } from "./chart.js" */

/**
 * @typedef {object} Reading One round as the chart shows it.
 * @property {string} name What the centre is.
 * @property {number} centre
 * @property {number | null} outcome
 * @property {{ name: string, lower: number, upper: number }[]} bands Widest first.
 */

const COVERAGES = [0.95, 0.8, 0.5];
const MOST_COMPONENTS = 1000;

/**
 * The parts of a forecast that are drawn one at a time: a vector's components, or classes.
 * @param {ForecastShape} shape
 */
export function componentsOf({ labels, size = 0 }) {
  return (
    labels?.slice(0, MOST_COMPONENTS) ??
    Array.from({ length: Math.min(size, MOST_COMPONENTS) }, (_, place) => `Component ${place + 1}`)
  );
}

/**
 * @param {TimelinePoint[]} points
 * @param {ForecastShape} shape
 * @param {number} component
 * @returns {Figure}
 */
export function forecastFigure(points, shape, component) {
  const readings = points.map((point) => read(point, shape, component));
  const bands = (readings.at(-1)?.bands ?? []).map(({ name }, band) => ({
    name,
    upper: readings.map((reading) => reading.bands[band].upper),
    lower: readings.map((reading) => reading.bands[band].lower),
  }));
  return {
    x: points.map(({ index }) => index),
    keys: points.map(({ round }) => round),
    unit: shape.kind === "binary" || shape.labels ? "share" : undefined,
    series: [
      ...bands.flatMap(
        /** @returns {Series[]} */ ({ upper, lower }) => [
          { values: upper, colour: "--fan", style: "upper" },
          { values: lower, colour: "--fan", style: "lower" },
        ],
      ),
      { values: readings.map(({ centre }) => centre), colour: "--accent", style: "line" },
      { values: readings.map(({ outcome }) => outcome), colour: "--ink", style: "dots" },
    ],
    entries: [
      { name: "Outcome", colour: "--ink", style: "dots", read: (place) => number(readings[place].outcome) },
      {
        name: readings[0]?.name ?? "",
        colour: "--accent",
        style: "line",
        read: (place) => number(readings[place].centre),
      },
      ...bands
        .map(
          /** @returns {Entry} */ ({ name, upper, lower }, depth) => ({
            name,
            colour: "--fan",
            style: `fan depth-${depth}`,
            read: (place) => `${number(lower[place])} to ${number(upper[place])}`,
          }),
        )
        .reverse(),
    ],
  };
}

/**
 * @param {TimelinePoint} point
 * @param {ForecastShape} shape
 * @param {number} component
 * @returns {Reading}
 */
function read(point, { levels, edges, labels }, component) {
  const forecast = [point.forecast].flat();
  if (labels) {
    const outcome = point.outcome === undefined ? null : Number(point.outcome === labels[component]);
    return { name: `Probability of ${labels[component]}`, centre: forecast[component], outcome, bands: [] };
  }

  const outcome = point.outcome === undefined ? null : Number([point.outcome].flat()[component]);
  if (levels) {
    const middle = nearest(levels, 0.5);
    const pairs = new Map(
      COVERAGES.map((coverage) => [nearest(levels, (1 - coverage) / 2), nearest(levels, (1 + coverage) / 2)]),
    );
    const bands = [...pairs]
      .filter(([low, high]) => low < high)
      .map(([low, high]) => ({
        name: `${level(levels[low])} to ${level(levels[high])}`,
        lower: forecast[low],
        upper: forecast[high],
      }));
    return {
      name: levels[middle] === 0.5 ? "Median" : `${level(levels[middle])} quantile`,
      centre: forecast[middle],
      outcome,
      bands,
    };
  }

  if (edges) {
    const bands = COVERAGES.map((coverage) => ({
      name: `${level(coverage)} interval`,
      lower: quantile(forecast, edges, (1 - coverage) / 2),
      upper: quantile(forecast, edges, (1 + coverage) / 2),
    }));
    return { name: "Median", centre: quantile(forecast, edges, 0.5), outcome, bands };
  }

  const bands = (point.intervals ?? [])
    .toReversed()
    .map((interval) => ({ ...interval, name: `${level(interval.level)} interval` }));
  return { name: "Forecast", centre: forecast[component], outcome, bands };
}

/** @param {number} share */
const level = (share) => `${number(100 * share)}%`;

/**
 * @param {number[]} levels
 * @param {number} wanted
 */
function nearest(levels, wanted) {
  return levels.reduce(
    (best, candidate, place) => (Math.abs(candidate - wanted) < Math.abs(levels[best] - wanted) ? place : best),
    0,
  );
}

/**
 * Takes each bin's probability to be spread evenly over it.
 * @param {number[]} probabilities
 * @param {number[]} edges
 * @param {number} wanted
 */
function quantile(probabilities, edges, wanted) {
  let below = 0;
  for (const [bin, probability] of probabilities.entries()) {
    if (below + probability >= wanted) {
      return edges[bin] + ((edges[bin + 1] - edges[bin]) * (wanted - below)) / probability;
    }
    below += probability;
  }
  return edges[probabilities.length];
}
