// A panel's recent scores by horizon.
import { el } from "../dom.js";
import { count, number } from "../format.js";
import { card, table } from "../parts.js";
import { contestCell, contestOf } from "../review/contest.js";
import { coverage, errorCell } from "../review/errors.js";

/** @import { Baseline } from "../review/models.js" */

/**
 * @param {Panel} panel
 * @param {number} horizon
 */
export function horizonInWords({ unit }, horizon) {
  const isOfTime = ["month", "day", "hour", "minute", "second"].includes(unit ?? "");
  return `${number(horizon)} ${isOfTime ? unit : "step"}${Math.abs(horizon) === 1 ? "" : "s"}`;
}

export function horizonsCard() {
  const list = table([["Horizon"], ["Scored", "number wide-only"], ["Error", "number"], ["Loss", "number"]]);
  const note = el("span");
  list.element.classList.add("tall");
  return {
    element: card("horizons", "By horizon", note, [list.element]),
    /**
     * @param {Panel} panel
     * @param {Grouped<HorizonGroup>} recent
     * @param {Baseline} baseline
     */
    show(panel, recent, baseline) {
      list.retitle(3, `Loss against ${baseline.name}`);
      note.textContent = `Recent errors and losses, summed, so that larger series count for more. ${coverage(recent)}`;
      list.show(
        recent.groups.map((group) => ({
          cells: [
            horizonInWords(panel, group.horizon),
            count(group.rounds),
            errorCell(group),
            contestCell(contestOf(group[baseline.member]))[0],
          ],
        })),
      );
    },
  };
}
