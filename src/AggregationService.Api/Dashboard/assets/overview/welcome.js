import { el } from "../dom.js";
import { currentKey } from "../key.js";

/** How to start, for a service with no sessions. */
export function welcome() {
  const commands = el("pre");
  const element = el(
    "section",
    { id: "welcome", class: "card stack welcome", hidden: true },
    el("h2", {}, "Nothing here yet"),
    el(
      "p",
      {},
      "A session combines the forecasts of one series, and a panel those of many. ",
      "Create a session, send it your models' predictions, and report the outcome when it is known. It appears here at once.",
    ),
    commands,
    el("h2", {}, "Or look first"),
    el(
      "p",
      {},
      el("a", { href: "#/backtest" }, "Backtest a file"),
      " of past forecasts to see what combining them would have gained, or start the service with ",
      el("code", {}, "--demo"),
      " for a panel and sessions of generated data.",
    ),
  );
  return {
    element,
    /** @param {boolean} isShown */
    toggle(isShown) {
      element.hidden = !isShown;
      if (commands.textContent !== firstRound()) {
        commands.textContent = firstRound();
      }
    },
  };
}

function firstRound() {
  const sessions = new URL("v1/sessions", location.href).href;
  const headers = `-H 'Content-Type: application/json'${currentKey() ? ' -H "Authorization: Bearer $WRITE_KEY"' : ""}`;
  return [
    `curl ${sessions} \\\n  ${headers} \\\n  -d '{"id": "first"}'`,
    `curl ${sessions}/first/rounds \\\n  ${headers} \\\n  -d '{"round": "monday", "predictions": {"a": 10, "b": 14}}'`,
    `curl -X PUT ${sessions}/first/rounds/monday/outcome \\\n  ${headers} \\\n  -d '{"outcome": 11}'`,
  ].join("\n\n");
}
