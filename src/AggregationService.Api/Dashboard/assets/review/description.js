import { el } from "../dom.js";
import { tags } from "../parts.js";

/**
 * The line under the title of a session or a panel.
 * @param {Session | Panel} configuration
 * @param {string[]} sizes
 */
export function description({ algorithm, forecast, loss, discount, labels, closed }, sizes) {
  const parts = [
    ...sizes,
    algorithm.name,
    forecast.kind,
    `${loss.name} loss`,
    discount < 1 && `discount ${discount}`,
    closed && "closed",
  ];
  return [el("span", {}, parts.filter(Boolean).join(" · ")), tags(labels)];
}
