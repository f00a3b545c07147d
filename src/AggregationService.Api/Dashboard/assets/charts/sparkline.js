import { svg } from "../dom.js";
import { number } from "../format.js";

const WIDTH = 110;
const HEIGHT = 28;

/**
 * The regret over time, with a dashed line at zero.
 * @param {number[]} values
 * @param {string} tone
 */
export function sparkline(values, tone) {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  /** @param {number} value */
  const y = (value) => (high > low ? (HEIGHT * (high - value)) / (high - low) : HEIGHT / 2).toFixed(1);
  const points = values.map((value, place) => `${((WIDTH * place) / (values.length - 1)).toFixed(1)},${y(value)}`);
  return svg(
    "svg",
    {
      class: `sparkline ${tone}`,
      width: WIDTH,
      height: HEIGHT,
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      preserveAspectRatio: "none",
      role: "img",
    },
    svg("title", {}, `Regret: ${number(values.at(-1))}`),
    svg("line", { x2: WIDTH, y1: y(0), y2: y(0) }),
    high > low && svg("polyline", { points: points.join(" "), "vector-effect": "non-scaling-stroke" }),
  );
}
