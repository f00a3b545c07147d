// Turns a figure into uPlot's options.
import { number, ticks } from "../format.js";

/** @import { Figure, Series } from "./chart.js" */

// uPlot scales only a whole number of pixels for dense screens.
const FONT = "12px Inter, system-ui, sans-serif";
const LETTER_WIDTH = 7;
const LONGEST_KEY = 16;

/**
 * A colour that is looked up at each drawing, so that it follows the theme.
 * @param {string} property
 */
const themed = (property) => () => getComputedStyle(document.documentElement).getPropertyValue(property);

/**
 * @param {() => Figure} current The figure's data may change; its series may not.
 * @returns {Omit<uPlot.Options, "width" | "height">}
 */
export function plotOptions(current) {
  const { x, keys, series, unit } = current();
  const axis = {
    font: FONT,
    stroke: themed("--muted"),
    grid: { stroke: themed("--grid"), width: 1 },
    ticks: { show: false },
  };

  /** @type {uPlot.Axis} */
  const powers = {
    ...axis,
    splits: powerTicks,
    values: (_, splits) => splits.map((power) => number(10 ** power)),
    labelFont: FONT,
    labelSize: 18,
  };
  return {
    legend: { show: false },
    padding: [8, keys ? 6 : 24, 0, 0],
    cursor: { show: Boolean(keys), y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: {
      x: { time: false, range: (_, low, high) => (low < high ? [low, high] : [low - 1, high + 1]) },
      y: { range: (_, low, high) => verticalRange(low ?? 0, high ?? 0, unit) },
    },
    axes: keys
      ? [
          {
            ...axis,
            ...roundTicks(current),
            size: 28,
            grid: { show: false },
            ticks: { show: true, stroke: themed("--others"), width: 1, size: 4 },
          },
          {
            ...axis,
            size: widthOf,
            space: 36,
            values: (_, splits) =>
              unit === "share" ? ticks(splits.map((share) => 100 * share)).map((text) => `${text}%`) : ticks(splits),
          },
        ]
      : [
          { ...powers, size: 28, label: "Against the first report" },
          { ...powers, size: widthOf, label: "Against the latest" },
        ],
    series: [{}, ...series.map((one) => seriesOptions(one, x.length))],
    bands: series.flatMap(({ style, colour }, place) =>
      style === "upper" ? { series: [place + 1, place + 2], fill: themed(colour) } : [],
    ),
  };
}

/**
 * @param {Series} series
 * @param {number} length
 * @returns {uPlot.Series}
 */
function seriesOptions({ colour, style, mayLeave }, length) {
  const stroke = themed(colour);
  const points = { show: length === 1 && style !== "faint", size: 7, fill: stroke };
  switch (style) {
    case "dots":
      return {
        stroke,
        paths: () => null,
        points: { show: true, size: length > 128 ? 3.2 : 4.5, width: 0, fill: stroke },
      };
    case "area":
      return {
        stroke,
        width: 0,
        fill: stroke,
        fillTo: 0,
        points: { show: false },
        pxAlign: false,
        ...(length === 1 && { paths: uPlot.paths.bars?.({ size: [0.2] }) }),
      };
    case "upper":
    case "lower":
      return { stroke, width: 0, points, pxAlign: false };
    default:
      return {
        stroke,
        points,
        spanGaps: true,
        pxAlign: false,
        auto: !mayLeave,
        width: style === "faint" ? 1 : 1.6,
        dash: style === "dashed" ? [6, 5] : [],
      };
  }
}

/**
 * @param {number} low
 * @param {number} high
 * @param {Figure["unit"]} unit
 * @returns {[number, number]}
 */
function verticalRange(low, high, unit) {
  if (unit === "share") {
    return [Math.min(low, 0), Math.max(high, 1)];
  }
  const [from, to] = unit === "signed" ? [Math.min(low, 0), Math.max(high, 0)] : [low, high];
  const margin = to - from > 1e-12 * Math.abs(to) ? 0.05 * (to - from) : 0.1 * Math.abs(to) || 1;
  return [from - margin, to + margin];
}

/**
 * Ticks at rounds that are in the data, named by their keys, and clear of both ends.
 * @param {() => Figure} current
 * @returns {uPlot.Axis}
 */
function roundTicks(current) {
  /** @param {string} key */
  const shorten = (key) => (key.length > LONGEST_KEY ? `${key.slice(0, LONGEST_KEY)}…` : key);
  return {
    splits(plot) {
      const { x, keys = [] } = current();
      const width = plot.bbox.width / devicePixelRatio;
      const label = LETTER_WIDTH * Math.max(...keys.map((key) => shorten(key).length));
      const perPixel = (x[x.length - 1] - x[0]) / width;
      const last = x[x.length - 1] - Math.max(label / 2 - 6, 0) * perPixel;
      let free = x[0] + Math.max(label / 2 - 20, 0) * perPixel;
      const fitting = x.filter((index) => {
        const fits = index >= free && index <= last;
        free = fits ? index + Math.max(label + 24, 80) * perPixel : free;
        return fits;
      });
      return fitting.length > 0 ? fitting : x.slice(0, 1);
    },
    values(_, splits) {
      const { x, keys = [] } = current();
      return splits.map((index) => shorten(keys[x.indexOf(index)]));
    },
  };
}

/**
 * Ticks for an axis that holds powers of ten: at whole powers, and at 2 and 5 times them where there is room.
 * @param {uPlot} _plot
 * @param {number} _axis
 * @param {number} low
 * @param {number} high
 */
function powerTicks(_plot, _axis, low, high) {
  const stride = Math.max(Math.ceil((high - low) / 6), 1);
  const offsets = high - low < 2.2 ? [1, 2, 5].map(Math.log10) : [0];
  const wholes = Array.from({ length: 8 }, (_, place) => Math.floor(low) + stride * place);
  return wholes
    .flatMap((whole) => offsets.map((offset) => whole + offset))
    .filter((power) => power >= low && power <= high);
}

/**
 * @param {uPlot} _
 * @param {string[] | null} labels
 */
function widthOf(_, labels) {
  return Math.max(46, 12 + LETTER_WIDTH * Math.max(0, ...(labels ?? []).map((label) => label.length)));
}
