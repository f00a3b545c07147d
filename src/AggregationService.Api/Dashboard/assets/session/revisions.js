import { get, sessionPath } from "../api.js";
import { Chart } from "../charts/chart.js";
import { revisionsFigure } from "../charts/revisions.js";
import { el } from "../dom.js";
import { count, counted } from "../format.js";
import { card } from "../parts.js";

/**
 * First against latest loss. It appears once an outcome has been revised.
 * @param {string} id
 * @param {AbortSignal} signal
 */
export function revisionsCard(id, signal) {
  const chart = new Chart("Each expert's loss against the first and the latest outcome", 280, signal);
  const note = el("span");
  const element = card("revisions", "Loss before and after revisions", note, [chart.element]);
  element.hidden = true;
  return {
    element,
    /**
     * @param {Map<string, string>} leaders
     * @param {AbortSignal} turn
     */
    async refresh(leaders, turn) {
      /** @type {Revisions} */
      const revisions = await get(`${sessionPath(id)}/revisions`, turn);
      element.hidden = revisions.revisedRounds === 0;
      if (!element.hidden) {
        note.textContent = `${count(revisions.revisedRounds)} of ${counted(revisions.rounds, "outcome")} changed. Above the line, the first report flattered the expert.`;
        chart.draw(revisionsFigure(revisions, leaders), "No expert has been scored yet.");
      }
    },
  };
}
