// Changes that an operator makes from the page. They need a write key.
import { send } from "../api.js";
import { alertBox, button } from "../parts.js";

/** @typedef {{ label: string, question: string, patch: object }} Change */

/**
 * @param {string} path Of the session or the panel.
 * @param {() => void} reload
 */
export function changes(path, reload) {
  const alert = alertBox();

  /** @param {Change} change */
  async function apply({ question, patch }) {
    if (!confirm(question)) {
      return;
    }
    alert.clear();
    try {
      await send(path, {
        method: "PATCH",
        body: JSON.stringify(patch),
        headers: { "Content-Type": "application/json" },
      });
      reload();
    } catch (failure) {
      alert.show(failure);
      alert.element.scrollIntoView({ block: "nearest" });
    }
  }

  return {
    alert: alert.element,
    /** @param {Change} change */
    button(change) {
      const element = button(change.label, () => apply(change));
      element.title = change.question;
      return element;
    },
  };
}
