// The addresses of the page's views.

/** @param {string} id */
export const sessionLink = (id) => `#/session?${new URLSearchParams({ id })}`;

/** @param {string} id */
export const panelLink = (id) => `#/panel?${new URLSearchParams({ id })}`;

/**
 * @param {string} id The panel's.
 * @param {string} series
 * @param {number} [horizon]
 */
export function seriesLink(id, series, horizon) {
  const parameters = new URLSearchParams({ id, series });
  if (horizon !== undefined) {
    parameters.set("horizon", String(horizon));
  }
  return `#/panel?${parameters}`;
}
