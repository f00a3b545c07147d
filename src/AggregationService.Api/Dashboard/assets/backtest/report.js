// The start of the page that `backtest --report` saves, which holds the reply itself.
import { byId } from "../dom.js";
import { showResult } from "./result.js";

showResult(JSON.parse(byId("reply", HTMLScriptElement).text), byId("result", HTMLElement));
