// A backtest's result, drawn from its reply alone. It sends no request and needs nothing of index.html, so a saved
// report can show it too.
import { Chart } from "../charts/chart.js";
import { COLOURS } from "../charts/leaders.js";
import { line } from "../charts/lines.js";
import { el } from "../dom.js";
import { count, counted, number, percent } from "../format.js";
import { oraclesTable } from "../hindsight.js";
import { button, card, fact, swatch, table } from "../parts.js";
import { contestCell, contestOf, inWords, luckOf } from "../review/contest.js";
import { errorCell } from "../review/errors.js";

/** @import { Figure } from "../charts/chart.js" */
/** @import { Contest } from "../review/contest.js" */

/** @typedef {{ element: HTMLElement, use: (entry: RankingEntry) => void }} Adoption A way to put a candidate to use. */

const DRAWN = 5;
const PROBLEMS_SHOWN = 20;

/** @param {Backtest} backtest */
export const isOfPanel = (backtest) => Boolean(backtest.panel);

/**
 * @param {Backtest} backtest
 * @param {HTMLElement} container It is on the page already, so that the chart knows its width.
 * @param {AbortSignal} [signal]
 * @param {Adoption} [adoption]
 */
export function showResult(backtest, container, signal = new AbortController().signal, adoption = undefined) {
  if (backtest.ranking.length === 0) {
    container.replaceChildren(readingCard(backtest));
    return;
  }

  const chart = new Chart("The leading algorithms' loss by round", 260, signal);
  const race = backtest.series.bestExpertLoss
    ? card("race", "Total loss, less the best model's", "Below zero, the algorithm has lost less than that model.", [
        chart.element,
      ])
    : card("race", "Total loss", "Of the leading algorithms.", [chart.element]);
  const comparisons = el("div", { class: "stack" }, race, hindsightCard(backtest));
  container.replaceChildren(
    headlines(backtest),
    ...(adoption ? [adoption.element] : []),
    el("div", { class: "pair" }, rankingCard(backtest, adoption), comparisons),
    readingCard(backtest),
  );
  chart.draw(raceFigure(backtest), "No round has an outcome.");
}

/** @param {RankingEntry} entry */
const colourOf = ({ rank }) => (rank <= DRAWN ? COLOURS[rank - 1] : "--others");

/**
 * @param {RankingEntry} entry
 * @returns {Contest | undefined}
 */
function againstBest({ ratioToBestExpert: ratio, bestExpert }) {
  return ratio == null ? contestOf(bestExpert) : { ratio, verdict: bestExpert?.verdict ?? "undecided" };
}

/** @param {Backtest} backtest */
function headlines(backtest) {
  const { ranking, oracles, rounds, openRounds, experts, loss, delay } = backtest;
  const [winner] = ranking;
  const lateness = delay ? `with outcomes ${counted(delay, "round")} late` : "from what was known at the time";
  const sizes = `${count(rounds)} scored${openRounds > 0 ? `, ${count(openRounds)} open` : ""}; ${counted(experts.length, "model")}`;
  return el(
    "dl",
    { class: "card facts" },
    fact("Winner", winner.name, lateness),
    rivalFact("Loss against the plain average", contestOf(winner.mean)),
    rivalFact("Against the best model", againstBest(winner), oracles.bestExpert.expert ?? winner.bestExpert?.name),
    winner.errors?.wape == null
      ? fact(`Mean ${loss} loss`, number(winner.meanLoss), sizes)
      : fact("Error", percent(winner.errors.wape), sizes),
  );
}

/**
 * @param {string} title
 * @param {Contest | undefined} contest
 * @param {string} [rival]
 */
function rivalFact(title, contest, rival) {
  const { text, tone, link } = inWords(contest);

  return fact(title, text, [contest && rival && `${link} ${rival}`, luckOf(contest)].filter(Boolean).join("; "), tone);
}

/**
 * @param {Backtest} backtest
 * @param {Adoption} [adoption]
 */
function rankingCard({ ranking }, adoption) {
  const list = table([
    ["Algorithm"],
    ["Error", "number"],
    ["Loss against the average", "number"],
    ["The best model", "number wide-only"],
    ["", "number wide-only"],
  ]);
  list.show(
    ranking.map((entry) => {
      const choose = adoption && button("Use", () => adoption.use(entry), "quiet");
      choose?.setAttribute("aria-label", `Go live with ${entry.name}`);
      return {
        style: entry.rank === 1 ? "own" : undefined,
        cells: [
          [swatch(colourOf(entry)), entry.name],
          errorCell({ rounds: 1, loss: entry.meanLoss, errors: entry.errors }),
          contestCell(contestOf(entry.mean)),
          contestCell(againstBest(entry)),
          choose,
        ],
      };
    }),
  );
  return card(
    "ranking",
    "Ranking",
    "Least total loss first. Each algorithm saw only what it would have known at the time.",
    [list.element],
  );
}

/** @param {Backtest} backtest */
function hindsightCard({ panel, oracles, ranking: [winner] }) {
  if (panel) {
    return undefined;
  }
  const hindsight = oraclesTable();
  hindsight.show(oracles, `${winner.name}, in real time`, winner.meanLoss);
  return card("oracles", "With hindsight", "What could have been done, knowing every outcome.", [hindsight.element]);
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
  const zero = line(
    "",
    "--muted",
    "faint",
    series.index.map(() => 0),
  );
  return {
    x: series.index,
    keys: series.round.map(String),
    unit: "signed",
    series: [zero, ...lines.toReversed()],
    entries: lines,
  };
}

/**
 * How the file was read, and what could not be run on it.
 * @param {Backtest} backtest
 */
function readingCard({ csv, table: panelTable, panel, problems = [], skipped, ranking }) {
  const reading = panelTable ?? csv ?? {};
  const roles = {
    Series: reading.series,
    Origin: reading.origin,
    Target: reading.target,
    Key: reading.key,
    Outcome: reading.outcome,
    "Left out": reading.ignored,
  };
  const columns = Object.entries(roles).flatMap(([role, given]) => {
    const names = [given ?? []].flat();
    return names.length > 0 ? `${role}: “${names.join("”, “")}”.` : [];
  });
  const numbered = !panelTable && csv?.key?.length === 0 ? ["The rounds were numbered."] : [];
  const leftOut = el(
    "details",
    {},
    el("summary", {}, `${counted(problems.length, "row")} had problems`),
    ...problems
      .slice(0, PROBLEMS_SHOWN)
      .map(({ row, detail }) => el("p", { class: "note" }, el("strong", {}, `Row ${row}`), ` ${detail}`)),
  );
  const failures = el(
    "details",
    { open: ranking.length === 0 },
    el("summary", {}, `${counted(skipped.length, "algorithm")} could not be run`),
    ...skipped.map(({ name, reason }) => el("p", { class: "note" }, el("strong", {}, name), ` ${reason}`)),
  );
  return card(
    "reading",
    "How the file was read",
    [...numbered, ...columns, ...new Set([...(reading.notes ?? []), ...(panel?.notes ?? [])])].join(" "),
    [problems.length > 0 && leftOut, skipped.length > 0 && failures],
  );
}
