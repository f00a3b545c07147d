// A list of panels or of sessions, a page at a time.
import { get } from "../api.js";
import { el } from "../dom.js";
import { count } from "../format.js";
import { button, table } from "../parts.js";

/** @import { Child } from "../dom.js" */

/**
 * @template {{ next: string | null }} Page
 * @param {object} options
 * @param {"panels" | "sessions"} options.name
 * @param {string} options.title
 * @param {number} options.length Of a page.
 * @param {Parameters<typeof table>[0]} options.columns
 * @param {(page: Page) => { cells: (Child | Child[])[], style?: string }[]} options.rows
 * @param {Child[]} [options.controls]
 * @param {Child} [options.summary]
 * @param {() => void} options.reload
 */
export function pagedList({ name, title, length, columns, rows, controls = [], summary, reload }) {
  /** @type {string[]} The cursor of each page after the first, up to this one. */
  let cursors = [];
  let next = "";

  const list = table(columns);
  const back = button("Previous", () => turnTo(cursors.slice(0, -1)));
  const forward = button("Next", () => turnTo([...cursors, next]));
  const pageNumber = el("span", { class: "note" });
  const pager = el("div", { class: "actions pager" }, pageNumber, back, forward);
  const heading = el("div", { class: "heading" }, el("h2", {}, title), ...controls);
  const element = el(
    "section",
    { id: name, class: "stack", hidden: true },
    heading,
    summary,
    el("div", { class: "card flush" }, list.element),
    pager,
  );

  /** @param {string[]} trail */
  function turnTo(trail) {
    cursors = trail;
    forward.disabled = true;
    element.scrollIntoView();
    reload();
  }

  return {
    element,
    rewind() {
      cursors = [];
    },
    /**
     * @param {string[][]} parameters
     * @param {AbortSignal} signal
     * @returns {Promise<Page>}
     */
    async refresh(parameters, signal) {
      const cursor = cursors.slice(-1).map((value) => ["cursor", value]);
      /** @type {Page} */
      const page = await get(
        `v1/${name}?${new URLSearchParams([...parameters, ["limit", String(length)], ...cursor])}`,
        signal,
      );
      const shown = rows(page);
      next = page.next ?? "";
      back.disabled = cursors.length === 0;
      forward.disabled = !next;
      pager.hidden = back.disabled && forward.disabled;
      pageNumber.textContent = `Page ${count(cursors.length + 1)}`;
      element.hidden = shown.length === 0 && cursors.length === 0;
      list.show(shown);
      return page;
    },
  };
}
