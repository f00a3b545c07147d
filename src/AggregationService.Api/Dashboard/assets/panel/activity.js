// What each model of a panel sent at each recent origin.
import { el, refill } from "../dom.js";
import { count } from "../format.js";
import { swatch } from "../parts.js";

/** @import { Model, Presence } from "../review/models.js" */

const MOST_MODELS = 12;

// A model that covers less than this share of an origin's forecasts is drawn as having sent only some.
const NEARLY_ALL = 0.9;

// Among thousands of series, a few predictions are screened every night. The service's alerts use this share too.
const BROKEN_SHARE = 0.05;

/**
 * @param {string} name
 * @param {OriginGroup} group
 */
const sentBy = (name, { sent }) => (Object.hasOwn(sent, name) ? sent[name] : { forecasts: 0, screened: 0 });

/** @param {ReturnType<typeof sentBy>} sent */
const isBroken = ({ forecasts, screened }) => screened > 0 && screened >= BROKEN_SHARE * forecasts;

/**
 * @param {Scores} whole
 * @param {Panel} panel
 * @param {OriginGroup[]} origins The recent ones, oldest first.
 * @returns {(score: ExpertScore, name: string) => Presence}
 */
export function presenceIn(whole, panel, origins) {
  const recent = new Set(origins.map(({ origin }) => String(origin)));
  const ends = Object.values(whole.experts).flatMap(({ firstRound, lastRound }) =>
    [firstRound ?? [], lastRound ?? []].flat(),
  );

  // The origins between those that are known do not matter: only their order does.
  const known = [...new Set([...ends.map(String), ...recent])].sort(inTimeOrder);
  return ({ firstRound, lastRound }, name) => {
    const began = known.indexOf(String(firstRound));
    return {
      began,
      ended: known.indexOf(String(lastRound)),
      isMissing: lastRound == null || String(lastRound) !== String(panel.latestOrigin),
      isNew: began > 0 && recent.has(String(firstRound)),
      brokeAt: origins.findLast((group) => isBroken(sentBy(name, group)))?.origin,
    };
  };
}

/**
 * Times are whole numbers or ISO 8601.
 * @param {string} a
 * @param {string} b
 */
const inTimeOrder = (a, b) => Number(a) - Number(b) || Number(a > b) - Number(a < b);

export function activityPicture() {
  const rows = el("div", { class: "activity" });
  const legend = el(
    "ul",
    { class: "legend" },
    ...[
      ["--sent", "all series"],
      ["--fan", "some"],
      ["--grid", "none"],
      ["--bad", "broken"],
    ].map(([colour, name]) => el("li", {}, swatch(colour), name)),
  );
  const element = el("div", { id: "activity" }, rows, legend);
  return {
    element,
    /**
     * @param {Model[]} models
     * @param {OriginGroup[]} origins
     */
    show(models, origins) {
      const seen = models.filter(({ name }) => origins.some(({ sent }) => Object.hasOwn(sent, name)));
      const hasNews = (/** @type {Model} */ model) =>
        Number(model.brokeAt !== undefined || model.isMissing || model.isNew);
      const drawn = seen.toSorted((a, b) => hasNews(b) - hasNews(a)).slice(0, MOST_MODELS);
      const ends = [origins[0], origins.at(-1)].map((group) => el("span", {}, String(group?.origin ?? "")));
      element.hidden = drawn.length === 0;
      refill(rows, [
        ...drawn.flatMap(({ name }) => [
          el("span", { class: "clipped", title: name }, name),
          el(
            "span",
            { class: "strip", role: "img", "aria-label": `What ${name} sent at each origin` },
            ...origins.map((group) => cell(name, group)),
          ),
        ]),
        el("span"),
        el("span", { class: "ends note" }, ...ends),
      ]);
    },
  };
}

/**
 * @param {string} name
 * @param {OriginGroup} group
 */
function cell(name, group) {
  const { origin, forecasts } = group;
  const own = sentBy(name, group);
  const title = `${origin}: ${count(own.forecasts)} of ${count(forecasts)} sent, ${count(own.screened)} screened`;
  if (isBroken(own)) {
    return el("span", { class: "screened", title });
  }
  if (own.forecasts === 0) {
    return el("span", { title });
  }
  return el("span", { class: own.forecasts < NEARLY_ALL * forecasts ? "some" : "all", title });
}
