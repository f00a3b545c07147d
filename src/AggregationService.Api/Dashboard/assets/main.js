// Shows the view that the address names. A view's work ends with its signal.
import { showBacktest } from "./backtest/view.js";
import { byId } from "./dom.js";
import { showOverview } from "./overview/view.js";
import { showSeries } from "./panel/series.js";
import { showPanel } from "./panel/view.js";
import { showSession } from "./session/view.js";

const view = byId("view", HTMLElement);
let visit = new AbortController();

/**
 * @param {string} path
 * @param {URLSearchParams} parameters
 * @param {AbortSignal} signal
 * @returns {{ title: string, content: HTMLElement[] }}
 */
function open(path, parameters, signal) {
  const id = parameters.get("id");
  const series = parameters.get("series");
  if (path === "/session" && id) {
    return { title: id, content: showSession(id, signal) };
  }
  if (path === "/panel" && id && series !== null) {
    return { title: `${series} · ${id}`, content: showSeries(id, series, parameters.get("horizon"), signal) };
  }
  if (path === "/panel" && id) {
    return { title: id, content: showPanel(id, signal) };
  }
  if (path === "/backtest") {
    return { title: "Backtest", content: showBacktest(signal) };
  }
  return { title: "Overview", content: showOverview(parameters, signal) };
}

function route() {
  visit.abort();
  visit = new AbortController();
  const [path, ...query] = location.hash.slice(1).split("?");
  const { title, content } = open(path, new URLSearchParams(query.join("?")), visit.signal);

  byId("to-overview", HTMLElement).ariaCurrent = String(path !== "/backtest");
  byId("to-backtest", HTMLElement).ariaCurrent = String(path === "/backtest");
  document.title = `${title} · AggregationService`;
  view.replaceChildren(...content);
  scrollTo(0, 0);
}

addEventListener("hashchange", route);
route();
