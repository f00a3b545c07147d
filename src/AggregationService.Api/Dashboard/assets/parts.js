// The pieces that views share.
import { el, refill } from "./dom.js";

/** @import { Child } from "./dom.js" */

/**
 * @param {string} label
 * @param {() => unknown} act
 * @param {string} [style]
 */
export function button(label, act, style) {
  const element = el("button", { type: "button", class: style }, label);
  element.addEventListener("click", act);
  return element;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child} note
 * @param {Child[]} content
 * @param {Child[]} [controls]
 */
export function card(id, title, note, content, controls = []) {
  const heading = el("div", {}, el("h2", {}, title), el("p", { class: "note" }, note));
  return el(
    "section",
    { id, class: "card" },
    el("header", {}, heading, controls.length > 0 && el("div", { class: "actions" }, ...controls)),
    ...content,
  );
}

/**
 * A section that stays shut until the reader opens it.
 * @param {string} title
 * @param {Child[]} content
 */
export function stepDown(title, content) {
  return el("details", { class: "step-down" }, el("summary", {}, title), el("div", { class: "stack" }, ...content));
}

/**
 * One of the headline figures.
 * @param {string} name
 * @param {string} figure
 * @param {string} note
 * @param {string} [tone]
 */
export function fact(name, figure, note, tone = "") {
  return el(
    "div",
    {},
    el("dt", {}, name),
    el("dd", { class: `figure ${tone}` }, figure),
    el("dd", { class: "note" }, note),
  );
}

/** @param {ByName<string>} labels */
export function tags(labels) {
  return el(
    "span",
    { class: "tags" },
    ...Object.entries(labels).map(([name, value]) => el("span", { class: "tag" }, value ? `${name}: ${value}` : name)),
  );
}

/**
 * @param {string} colour A custom property of the theme.
 * @param {string} [style]
 */
export function swatch(colour, style = "") {
  const element = el("span", { class: `swatch ${style}` });
  element.style.color = `var(${colour})`;
  return element;
}

/**
 * @param {number} share Of the full width, from 0 to 1.
 * @param {string} colour
 */
export function bar(share, colour) {
  const filled = el("span");
  filled.style.width = `${(100 * share || 0).toFixed(1)}%`;
  filled.style.background = `var(${colour})`;
  return el("span", { class: "bar" }, filled);
}

/** @param {[title: string, style?: string][]} columns */
export function table(columns) {
  const body = el("tbody");
  const head = el(
    "thead",
    {},
    el("tr", {}, ...columns.map(([title, style]) => el("th", { scope: "col", class: style }, title))),
  );
  return {
    element: el("div", { class: "scroll" }, el("table", {}, head, body)),
    /**
     * @param {number} column
     * @param {string} title
     */
    retitle(column, title) {
      head.rows[0].cells[column].textContent = title;
    },
    /** @param {{ cells: (Child | Child[])[], style?: string }[]} rows */
    show(rows) {
      refill(
        body,
        rows.map(({ cells, style }) =>
          el(
            "tr",
            { class: style },
            ...cells.map((cell, place) => el("td", { class: columns[place][1] }, ...[cell].flat())),
          ),
        ),
      );
    },
  };
}

/** A place for what went wrong, in words. */
export function alertBox() {
  const element = el("p", { class: "alert", role: "alert", hidden: true });
  return {
    element,
    clear() {
      element.hidden = true;
      element.replaceChildren();
    },
    /**
     * @param {unknown} failure
     * @param {...Node} remedies
     */
    show(failure, ...remedies) {
      const message = failure instanceof Error ? failure.message : String(failure);
      if (element.textContent !== message) {
        element.replaceChildren(message, ...remedies);
      }
      element.hidden = false;
    },
  };
}
