// Runs a backtest, and makes a session or a panel of one of its candidates.
import { panelPath, Refusal, send, sessionPath } from "../api.js";

/** @typedef {{ file: File, query: URLSearchParams }} Upload */

// The other parameters describe the file, so a batch takes them too.
const BACKTEST_ONLY = [
  "kind",
  "loss",
  "level",
  "range",
  "discount",
  "algorithms",
  "delay",
  "switches",
  "options",
  "leaveOneOut",
];

// The service tells the format from the bytes.
const ANY_FILE = "application/octet-stream";

/** The paths of what this page created, and whose history has yet to arrive. */
const unfilled = new Set();

/**
 * @param {Upload} upload
 * @param {(progress: NonNullable<BacktestLine["progress"]>) => void} report
 * @param {AbortSignal} signal
 */
export async function runBacktest({ file, query }, report, signal) {
  await checkReadable(file);
  const reply = await send(`v1/backtests?${query}`, {
    method: "POST",
    body: file,
    headers: { "Content-Type": ANY_FILE, Accept: "application/x-ndjson" },
    signal,
  });
  for await (const { progress, result, problem } of lines(reply)) {
    if (result) {
      return result;
    }
    if (problem) {
      throw new Error(problem.detail);
    }
    if (progress) {
      report(progress);
    }
  }
  throw new Error("The connection ended before the backtest did.");
}

/**
 * Creates a session or a panel, and plays the file's history in it.
 * @param {"session" | "panel"} noun
 * @param {string} id
 * @param {RankingEntry} candidate
 * @param {Upload} upload
 */
export async function goLive(noun, id, { configuration }, { file, query }) {
  await checkReadable(file);
  const path = noun === "panel" ? panelPath(id) : sessionPath(id);
  const body = JSON.stringify({ ...configuration, id });
  const reply = await send(`v1/${noun}s`, {
    method: "POST",
    body,
    headers: { "Content-Type": "application/json" },
  }).catch((failure) => {
    if (failure instanceof Refusal && failure.status === 409) {
      return failure;
    }
    throw failure;
  });
  if (reply.status !== 201 && !(reply.status === 200 && unfilled.has(path))) {
    throw new Error(`There is already a ${noun} “${id}”. Choose another id.`);
  }

  unfilled.add(path);
  const columns = new URLSearchParams([...query].filter(([name]) => !BACKTEST_ONLY.includes(name)));
  await send(`${path}/${noun === "panel" ? "forecasts" : "batch"}?${columns}`, {
    method: "POST",
    body: file,
    headers: { "Content-Type": ANY_FILE },
  }).catch((failure) => {
    throw new Error(`The ${noun} was created, but its history was not loaded. ${failure.message}`);
  });
  unfilled.delete(path);
}

/**
 * A browser reports a file that it can no longer read as a failure of the network.
 * @param {File} file
 */
function checkReadable(file) {
  return file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error(`${file.name} cannot be read. If it has changed since it was chosen, choose it again.`);
    });
}

/**
 * @param {Response} reply
 * @returns {AsyncGenerator<BacktestLine>}
 */
async function* lines(reply) {
  const reader = reply.body?.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let text; (text = (await reader?.read().catch(() => undefined))?.value) !== undefined;) {
    const parts = (unfinished + text).split("\n");
    unfinished = parts.pop() ?? "";
    yield* parts.map((part) => JSON.parse(part));
  }
}
