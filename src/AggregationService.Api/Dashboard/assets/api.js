// Requests to the service. Paths are relative, so the page works under any prefix of a proxy.
import { askForKey, currentKey } from "./key.js";

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @param {string} id */
export const sessionPath = (id) => `v1/sessions/${encodeURIComponent(id)}`;

/** @param {string} id */
export const panelPath = (id) => `v1/panels/${encodeURIComponent(id)}`;

/**
 * Sends a request, and asks for a key if it needs one. Any other failure is thrown, with a message for the reader.
 * @param {string} path
 * @param {RequestInit & { headers?: ByName<string> }} request
 * @returns {Promise<Response>}
 */
export async function send(path, request) {
  const key = currentKey();
  const headers = { ...request.headers, ...(key ? { Authorization: `Bearer ${key}` } : {}) };
  const reply = await fetch(path, { ...request, headers, cache: "no-store" }).catch((failure) => {
    throw request.signal?.aborted ? failure : new Error("The service cannot be reached.");
  });
  if (reply.ok) {
    return reply;
  }

  // A proxy's error is not JSON.
  const detail = (await reply.json().catch(() => null))?.detail ?? `The service answered with status ${reply.status}.`;
  if (reply.status === 401 || (reply.status === 403 && key)) {
    const reason =
      reply.status === 403
        ? detail
        : key
          ? "The service did not accept that key."
          : "This service needs a key. A read key is enough to look.";
    if (key !== currentKey() || (await askForKey(reason))) {
      return send(path, request);
    }
  }
  throw new Refusal(reply.status, detail);
}

/**
 * @template T
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
export async function get(path, signal) {
  return (await send(path, { signal })).json();
}
