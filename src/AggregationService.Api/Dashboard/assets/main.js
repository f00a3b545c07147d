// Shows the view that the address names. A view's work ends with its signal.
import { showBacktest } from "./backtest/view.js";
import { byId } from "./dom.js";
import { showSession } from "./session/view.js";
import { showSessions } from "./sessions/view.js";

const view = byId("view", HTMLElement);
let visit = new AbortController();

function route() {
  visit.abort();
  visit = new AbortController();
  const [path, ...query] = location.hash.slice(1).split("?");
  const parameters = new URLSearchParams(query.join("?"));
  const id = path === "/session" ? parameters.get("id") : null;
  const isBacktest = path === "/backtest";

  byId("to-sessions", HTMLElement).ariaCurrent = String(!isBacktest);
  byId("to-backtest", HTMLElement).ariaCurrent = String(isBacktest);
  document.title = `${id || (isBacktest ? "Backtest" : "Sessions")} · AggregationService`;
  view.replaceChildren(
    ...(id
      ? showSession(id, visit.signal)
      : isBacktest
        ? showBacktest(visit.signal)
        : showSessions(parameters.get("search") ?? "", visit.signal)),
  );
  scrollTo(0, 0);
}

addEventListener("hashchange", route);
route();
