// Which model broke, went missing or is new, and when?
import { el } from "../dom.js";
import { count, counted } from "../format.js";
import { card } from "../parts.js";
import { isActive } from "./models.js";

/** @import { Answer } from "./answers.js" */
/** @import { Change } from "./changes.js" */
/** @import { Model } from "./models.js" */

/**
 * @typedef {object} ModelEvent
 * @property {"broke" | "missing" | "renamed" | "new" | "past"} kind
 * @property {string} name
 * @property {string} text What follows the name.
 * @property {Change} [remedy]
 */

const KINDS = ["broke", "missing", "renamed", "new", "past"];
const IN_THE_ANSWER = 3;
const IN_THE_CARD = 50;

// Not every algorithm screens. A model whose loss is this many times the combination's is taken to be broken anyway.
const FAR_OFF = 100;

/**
 * @param {Model[]} models
 * @returns {ModelEvent[]} The most pressing first.
 */
export function eventsOf(models) {
  const present = models.filter(({ score }) => !score.retired && score.lastRound != null);
  const successors = successorsOf(present);
  const renamed = new Set(successors.values());
  const events = [
    ...present.flatMap((model) => faultOf(model) ?? []),
    ...present.filter(({ isMissing }) => isMissing).map((model) => absenceOf(model, successors.get(model))),
    ...present.filter((model) => model.isNew && !renamed.has(model)).map(arrivalOf),
    ...models.filter(({ score }) => score.retired).map(retirementOf),
  ];
  return events.sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
}

/**
 * @param {Model} model
 * @returns {ModelEvent | undefined}
 */
function faultOf({ name, score, recentScore, brokeAt }) {
  if (score.screened > 0) {
    const values = counted(score.screened, "wild value");
    const text = `sent ${values}, last on ${brokeAt ?? score.lastScreened}, which the screen kept out.`;
    return { kind: brokeAt === undefined ? "past" : "broke", name, text };
  }
  const { loss = 0, regret = 0 } = recentScore ?? {};
  const ownLoss = loss + regret;
  if (ownLoss > 0 && loss > FAR_OFF * ownLoss) {
    return { kind: "broke", name, text: `has lately had over ${FAR_OFF} times the combination's loss.` };
  }
  return undefined;
}

/**
 * @param {Model} model
 * @param {Model | undefined} successor
 * @returns {ModelEvent}
 */
function absenceOf({ name, score }, successor) {
  if (!successor) {
    return { kind: "missing", name, text: `has sent nothing since ${score.lastRound}.`, remedy: retiring(name) };
  }
  return {
    kind: "renamed",
    name,
    text: `stopped after ${score.lastRound}, and ${successor.name} began on ${successor.score.firstRound}. It may have been renamed.`,
    remedy: {
      label: "Join them",
      question: `Treat ${name} and ${successor.name} as one model? Their records are joined for good.`,
      patch: { rename: { [name]: successor.name } },
    },
  };
}

/**
 * @param {Model} model
 * @returns {ModelEvent}
 */
const arrivalOf = ({ name, score }) => ({ kind: "new", name, text: `is new since ${score.firstRound}.` });

/**
 * @param {Model} model
 * @returns {ModelEvent}
 */
function retirementOf({ name }) {
  const remedy = { label: "Restore", question: `Use the predictions of ${name} again?`, patch: { restore: [name] } };
  return { kind: "past", name, text: "is retired, so its predictions are passed over.", remedy };
}

/**
 * @param {string} name
 * @returns {Change}
 */
export function retiring(name) {
  const question = `Pass over the predictions of ${name} from now on? You can restore it later.`;
  return { label: "Retire", question, patch: { retire: [name] } };
}

/**
 * Pairs a missing model with one that began just after it stopped, if no other did.
 * @param {Model[]} models
 */
function successorsOf(models) {
  /** @type {Map<Model, Model>} */
  const successors = new Map();
  const missing = models.filter(({ isMissing }) => isMissing).slice(0, IN_THE_CARD);
  for (const model of missing) {
    const next = models.filter((other) => isActive(other) && other.began === model.ended + 1);
    if (next.length === 1 && missing.filter(({ ended }) => ended === model.ended).length === 1) {
      successors.set(model, next[0]);
    }
  }
  return successors;
}

/**
 * @param {ModelEvent[]} events
 * @param {Model[]} models
 * @returns {Answer}
 */
export function eventsAnswer(events, models) {
  const current = events.filter(({ kind }) => kind !== "past");
  const active = models.filter(isActive).length;
  if (current.length === 0) {
    return active === 0
      ? { headline: "No models yet", lines: [] }
      : {
          headline: "All is well",
          tone: "good",
          lines: [`${counted(active, "model")} reported last time, and none has broken or joined lately.`],
        };
  }

  const tally = (/** @type {string} */ kind) => current.filter((event) => event.kind === kind).length;
  const parts = [
    ["broke", "broke"],
    ["missing", "missing"],
    ["renamed", "renamed?"],
    ["new", "new"],
  ].flatMap(([kind, word]) => (tally(kind) > 0 ? `${count(tally(kind))} ${word}` : []));
  return {
    headline: parts.join(", "),
    tone: tally("broke") + tally("missing") > 0 ? "bad" : "",
    lines: current.slice(0, IN_THE_ANSWER).map(({ name, text }) => [el("strong", {}, name), ` ${text}`]),
  };
}

/**
 * @param {(change: Change) => HTMLElement} changeButton
 * @param {HTMLElement} [picture]
 */
export function eventsCard(changeButton, picture) {
  const list = el("ul", { class: "events" });
  let shown = "";
  return {
    element: card("events", "What the models have sent", "", [picture, list]),
    /** @param {ModelEvent[]} events */
    show(events) {
      const state = JSON.stringify(events);
      if (state === shown) {
        return;
      }
      shown = state;
      const items = events
        .slice(0, IN_THE_CARD)
        .map(({ name, text, remedy }) =>
          el("li", {}, el("span", {}, el("strong", {}, name), ` ${text}`), remedy && changeButton(remedy)),
        );
      const note =
        events.length === 0
          ? "No model has broken, gone missing or joined."
          : `And ${count(events.length - IN_THE_CARD)} more.`;
      list.replaceChildren(
        ...items,
        ...(items.length > 0 && events.length <= IN_THE_CARD ? [] : [el("li", { class: "note" }, note)]),
      );
    },
  };
}
