// A backtest's ranking and its charts.
import { Chart } from "../charts/chart.js";
import { COLOURS } from "../charts/leaders.js";
import { line } from "../charts/lines.js";
import { el } from "../dom.js";
import { comparison, count, counted, NO_COMPARISON, number } from "../format.js";
import { bar, button, fact, card, swatch, table } from "../parts.js";
import { oraclesTable } from "../session/oracles.js";

/** @import { Figure } from "../charts/chart.js" */

const DRAWN = 5;

/** @param {RankingEntry} entry */
const colourOf = ({ rank }) => (rank <= DRAWN ? COLOURS[rank - 1] : "--others");

/** @param {RankingEntry} entry */
const againstBest = ({ ratioToBestExpert: ratio }) => (ratio === undefined ? NO_COMPARISON : comparison(ratio - 1, 1));

/** @param {Backtest} backtest */
export function headlines({ ranking: [winner], oracles, rounds, openRounds, experts, loss, delay }) {
  const against = againstBest(winner);
  return el(
    "dl",
    { class: "card facts" },
    fact(
      "Winner",
      winner.name,
      delay > 0 ? `with outcomes ${counted(delay, "round")} late` : "with each outcome known by the next round",
    ),
    fact(
      "Loss against the best expert",
      against.text,
      against.link && oracles.bestExpert.expert ? `${against.link} ${oracles.bestExpert.expert}` : "",
      against.tone,
    ),
    fact(`Mean ${loss} loss`, number(winner.meanLoss), winner.rmse === undefined ? "" : `RMSE ${number(winner.rmse)}`),
    fact(
      "Rounds scored",
      count(rounds),
      `${counted(experts.length, "expert")}${openRounds > 0 ? `; ${count(openRounds)} open` : ""}`,
    ),
  );
}

/**
 * @param {Backtest} backtest
 * @param {(entry: RankingEntry) => void} use
 */
export function rankingCard({ ranking }, use) {
  const list = table([
    ["Algorithm"],
    ["Mean loss", "number"],
    ["", "wide-only"],
    ["Against best expert", "number"],
    ["", "number wide-only"],
  ]);

  // One algorithm that diverges must not flatten every other bar.
  const fullBar = Math.min(ranking.at(-1)?.meanLoss ?? 0, 4 * ranking[0].meanLoss || Infinity);
  list.show(
    ranking.map((entry) => {
      const against = againstBest(entry);
      const choose = button("Use", () => use(entry), "quiet");
      choose.ariaLabel = `Make a live session with ${entry.name}`;
      return {
        style: entry.rank === 1 ? "own" : undefined,
        cells: [
          [swatch(colourOf(entry)), entry.name],
          number(entry.meanLoss),
          bar(Math.min(entry.meanLoss / fullBar, 1), colourOf(entry)),
          el("span", { class: against.tone }, against.text),
          choose,
        ],
      };
    }),
  );
  return card("ranking", "Ranking", "Each algorithm saw only what it would have known at the time.", [list.element]);
}

/**
 * Adds the chart and the oracles to a column that is on the page, so that the chart knows its width.
 * @param {Backtest} backtest
 * @param {HTMLElement} column
 * @param {AbortSignal} signal
 */
export function addComparisons(backtest, column, signal) {
  const {
    series,
    oracles,
    ranking: [winner],
  } = backtest;
  const chart = new Chart("The leading algorithms' loss by round", 260, signal);
  const hindsight = oraclesTable();
  const [title, note] = series.bestExpertLoss
    ? ["Regret against the best expert", "Below zero, the algorithm has lost less than that expert."]
    : ["Cumulative loss", "Of the leading algorithms."];
  hindsight.show(oracles, `${winner.name}, in real time`, winner.meanLoss);
  column.append(
    card("race", title, note, [chart.element]),
    card("oracles", "With hindsight", "What could have been done, knowing every outcome.", [hindsight.element]),
  );
  chart.draw(raceFigure(backtest), "No round has an outcome.");
}

/**
 * @param {Backtest} backtest
 * @returns {Figure}
 */
function raceFigure({ series, ranking }) {
  const lines = ranking.slice(0, DRAWN).map((entry) =>
    line(
      entry.name,
      colourOf(entry),
      "line",
      entry.cumulativeLoss.map((loss, place) => loss - (series.bestExpertLoss?.[place] ?? 0)),
    ),
  );
  return {
    x: series.index,
    keys: series.round,
    unit: "signed",
    series: [
      line(
        "",
        "--muted",
        "faint",
        series.index.map(() => 0),
      ),
      ...lines.toReversed(),
    ],
    entries: lines,
  };
}

/**
 * How the file was read, and what could not be run on it.
 * @param {Backtest} backtest
 */
export function readingCard({ csv, skipped, ranking }) {
  const columns = [
    csv.key.length > 0 ? `Key: “${csv.key.join("”, “")}”.` : "The rounds were numbered.",
    csv.outcome ? ` Outcome: “${csv.outcome}”.` : "",
    csv.ignored.length > 0 ? ` Left out: “${csv.ignored.join("”, “")}”.` : "",
  ].join("");
  return card("reading", "How the file was read", [columns, ...csv.notes].join(" "), [
    skipped.length > 0 &&
      el(
        "details",
        { open: ranking.length === 0 },
        el("summary", {}, `${counted(skipped.length, "algorithm")} could not be run`),
        ...skipped.map(({ name, reason }) => el("p", { class: "note" }, el("strong", {}, name), ` ${reason}`)),
      ),
  ]);
}
