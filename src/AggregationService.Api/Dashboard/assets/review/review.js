// The part of the page that sessions and panels share: four answers, the errors, and the cards that back them.
import { el, refill } from "../dom.js";
import { answerCard, errorFacts } from "./answers.js";
import { changes } from "./changes.js";
import { eventsAnswer, eventsCard, eventsOf } from "./events.js";
import { WINDOW } from "./models.js";
import { retirement } from "./retirement.js";
import { rivalsAnswer, rivalsCard } from "./rivals.js";

/** @import { Model } from "./models.js" */

/**
 * @param {object} options
 * @param {{ session: string } | { panel: string }} options.subject
 * @param {string} options.path
 * @param {HTMLElement} options.trouble The answer to the second question, which differs between the two.
 * @param {HTMLElement} [options.picture] What the models sent, origin by origin.
 * @param {HTMLElement} [options.aside] A card to put under that of the models.
 * @param {() => void} options.reload
 * @param {AbortSignal} options.signal
 */
export function review({ subject, path, trouble, picture, aside, reload, signal }) {
  const isPanel = "panel" in subject;
  const change = changes(path, reload);
  const rivals = rivalsCard(`the last ${WINDOW} ${isPanel ? "origins" : "rounds"}`);
  const events = eventsCard(change.button, picture);
  const whatIf = retirement(subject, change.button, signal);
  const paying = answerCard("answer-rivals", "Is combining paying off lately?", rivals.element);
  const health = answerCard("answer-models", "Did a model break, leave or join?", events.element);
  const facts = el("dl", { id: "facts", class: "card facts" });
  return {
    summary: [el("div", { class: "answers" }, paying.element, trouble, health.element, whatIf.answer), facts],
    rivals: rivals.element,
    models: el(
      "div",
      { class: "stack" },
      change.alert,
      el("div", { class: "pair" }, el("div", { class: "stack" }, events.element, aside), whatIf.element),
    ),
    /**
     * @param {object} state
     * @param {Session | Panel} state.configuration
     * @param {Scores} state.whole
     * @param {Scores} state.recent
     * @param {Model[]} state.models
     * @param {Map<string, string>} [state.colours]
     */
    show({ configuration, whole, recent, models, colours }) {
      const happened = eventsOf(models);
      paying.show(rivalsAnswer(whole, recent, models));
      health.show(eventsAnswer(happened, models));
      refill(facts, errorFacts(whole, recent, configuration.loss.name, isPanel ? "Forecasts scored" : "Rounds scored"));
      rivals.show(whole, recent, models, colours);
      events.show(happened);

      const steps = "origins" in configuration && whole.rounds > 0 ? configuration.origins : whole.rounds;
      whatIf.show(models, steps, whole.rounds * sizeOf(configuration.forecast));
    },
  };
}

/**
 * About how many numbers one prediction has.
 * @param {ForecastShape} shape
 */
export const sizeOf = ({ size, levels, edges, labels }) => size ?? (levels ?? edges ?? labels)?.length ?? 1;
