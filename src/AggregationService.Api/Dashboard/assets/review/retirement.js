// Can I retire a model? A model that loses to the combination may still help it, so only a backtest without it can tell.
import { send } from "../api.js";
import { el } from "../dom.js";
import { counted, percent } from "../format.js";
import { button, card, table } from "../parts.js";
import { answerCard } from "./answers.js";
import { contestCell, inWords } from "./contest.js";
import { retiring } from "./events.js";
import { isActive } from "./models.js";

/** @import { Answer } from "./answers.js" */
/** @import { Change } from "./changes.js" */
/** @import { Contest } from "./contest.js" */
/** @import { Model } from "./models.js" */

// A model can go if the loss without it is at most this much of the loss with it.
const HARMLESS_RATIO = 1.01;

// With fewer rounds than this, or origins of a panel, the test would mostly measure noise.
const FEWEST_STEPS = 20;

// The test plays the history once for each model. Beyond this many predictions in all, only the reader sets it off.
const MOST_WORK_UNASKED = 1_000_000;

/**
 * @param {{ session: string } | { panel: string }} subject
 * @param {(change: Change) => HTMLElement} changeButton
 * @param {AbortSignal} signal
 */
export function retirement(subject, changeButton, signal) {
  const list = table([["Without"], ["The loss would be", "number"], ["Advice"], ["", "number"]]);
  const status = el("p", { class: "placeholder" });
  const again = button("Run the test", test);
  const note =
    "The history is played again without each model in turn. Retire one at a time, since two may stand in for each other.";
  const element = card("retirement", "What if a model went?", note, [list.element, status], [again]);
  const answer = answerCard("answer-retire", "Can I retire a model?", element);
  const ask = button("Run the test", test);

  /** @type {Model[]} */
  let active = [];
  /** The models for which the test has been run or offered. */
  let lineup = "";
  let run = new AbortController();

  /**
   * @param {Answer} said
   * @param {string} reason
   */
  function showNoResult(said, reason) {
    answer.show(said);
    status.textContent = reason;
    status.hidden = false;
    list.element.hidden = true;
  }

  async function test() {
    run.abort();
    run = new AbortController();
    const own = AbortSignal.any([signal, run.signal]);
    again.disabled = true;
    showNoResult({ headline: "Testing…", lines: ["The history is being played without each model."] }, "Testing…");
    try {
      const body = JSON.stringify({ ...subject, leaveOneOut: true });
      const reply = await send("v1/backtests", {
        method: "POST",
        body,
        headers: { "Content-Type": "application/json" },
        signal: own,
      });
      showResult(await reply.json());
    } catch (failure) {
      if (!own.aborted) {
        const reason = failure instanceof Error ? failure.message : String(failure);
        showNoResult({ headline: "The test did not finish", lines: [reason] }, reason);
      }
    } finally {
      again.disabled = false;
    }
  }

  /** @param {Backtest} backtest */
  function showResult({ leaveOneOut = [], skipped }) {
    const names = new Set(active.map(({ name }) => name));
    const trials = leaveOneOut
      .filter(({ name }) => names.has(name))
      .sort((a, b) => contestOf(a).ratio - contestOf(b).ratio);
    if (trials.length === 0) {
      throw new Error(skipped[0]?.reason ?? "No model could be left out.");
    }
    answer.show(retirementAnswer(trials));
    list.show(
      trials.map((trial) => ({
        cells: [
          trial.name,
          contestCell(contestOf(trial)),
          adviceOn(trial),
          canGo(trial) && changeButton(retiring(trial.name)),
        ],
      })),
    );
    list.element.hidden = false;
    status.hidden = true;
  }

  /**
   * @param {Model[]} models
   * @param {number} steps The rounds that have been scored, or a panel's origins.
   * @param {number} numbers How many numbers one model has predicted.
   */
  function show(models, steps, numbers) {
    active = models.filter(isActive);
    const isPossible = active.length > 1 && steps >= FEWEST_STEPS;
    const current = JSON.stringify([isPossible, active.map(({ name }) => name).sort()]);
    if (current === lineup) {
      return;
    }

    lineup = current;
    run.abort();
    again.hidden = !isPossible;
    if (!isPossible) {
      const reason = `The test needs two models, and a history of ${counted(FEWEST_STEPS, "panel" in subject ? "origin" : "round")}.`;
      showNoResult({ headline: "Too early to say", lines: [reason] }, reason);
    } else if (numbers * models.length * (models.length + 1) <= MOST_WORK_UNASKED) {
      test();
    } else {
      const [lightest] = active.toSorted((a, b) => Math.abs(a.score.weight) - Math.abs(b.score.weight));
      const hint = [
        el("strong", {}, lightest.name),
        ` has the least weight, ${percent(lightest.score.weight)}. Only a test can tell.`,
      ];
      showNoResult(
        { headline: "Test to find out", lines: [hint, ask] },
        "The history is long, so the test waits to be asked.",
      );
    }
  }

  return { element, answer: answer.element, show };
}

/**
 * @param {Omission} trial
 * @returns {Contest}
 */
const contestOf = ({ relativeLoss, lossRatio, regret, verdict }) => ({
  ratio: relativeLoss ?? lossRatio ?? (regret > 0 ? Infinity : 1),
  verdict,
});

/** @param {Omission} trial */
const canGo = (trial) => contestOf(trial).ratio <= HARMLESS_RATIO && trial.verdict !== "worse" && !trial.aloneRounds;

/** @param {Omission} trial */
function adviceOn(trial) {
  if (trial.aloneRounds) {
    return `Keep: the only model in ${counted(trial.aloneRounds, "round")}`;
  }
  return canGo(trial) ? "It can go" : "Keep";
}

/**
 * @param {Omission[]} ranked Least harm first.
 * @returns {Answer}
 */
function retirementAnswer(ranked) {
  const spare = ranked.find(canGo);
  const least = spare ?? ranked[0];
  const vital = ranked.findLast((trial) => !canGo(trial));
  /** @param {Omission} trial */
  const effect = (trial) => [
    "Without ",
    el("strong", {}, trial.name),
    `, the loss would have been ${inWords(contestOf(trial)).text}.`,
  ];
  return {
    headline: spare ? `Yes, ${spare.name}` : "No, each one helps",
    lines: [effect(least), vital && vital !== least && effect(vital)],
  };
}
