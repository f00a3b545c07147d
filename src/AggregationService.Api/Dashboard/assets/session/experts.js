import { count, number, percent } from "../format.js";
import { bar, button, card, swatch, table } from "../parts.js";

const FIRST_ROWS = 10;
const MORE_ROWS = 100;

/** The experts' table, best first. */
export function expertsCard() {
  const list = table([
    ["Expert"],
    ["Rounds", "number wide-only"],
    ["Mean loss", "number"],
    ["Regret", "number"],
    ["Weight", "number"],
    ["", "wide-only"],
  ]);
  let length = FIRST_ROWS;
  let redraw = () => {};
  const more = button(
    "",
    () => {
      length += MORE_ROWS;
      redraw();
    },
    "more",
  );

  /**
   * @param {Scores} scores
   * @param {Map<string, string>} leaders
   */
  function show(scores, leaders) {
    const experts = Object.entries(scores.experts).sort(
      ([, a], [, b]) => Math.sign(b.rounds) - Math.sign(a.rounds) || b.regret - a.regret,
    );
    const heaviest = experts.reduce((most, [, { weight }]) => Math.max(most, Math.abs(weight)), 0);
    list.show(
      experts.slice(0, length).map(([name, { rounds, loss, regret, weight }]) => {
        const colour = leaders.get(name) ?? "--others";
        return {
          cells: [
            [swatch(colour), name],
            count(rounds),
            number(loss / rounds),
            number(regret),
            percent(weight),
            bar(Math.abs(weight) / heaviest, colour),
          ],
        };
      }),
    );
    more.hidden = experts.length <= length;
    more.textContent = `Show ${count(Math.min(experts.length - length, MORE_ROWS))} more`;
    redraw = () => show(scores, leaders);
  }

  return {
    element: card("experts", "Experts", "Best first, each over the rounds in which it took part.", [
      list.element,
      more,
    ]),
    show,
  };
}
