export const COLOURS = Array.from({ length: 8 }, (_, place) => `--expert-${place}`);

// Where not all fit, this many are chosen for their loss, and the rest for their weight.
const BEST_BY_LOSS = 3;

/**
 * The experts and features that get a colour of their own. A leader keeps its colour for as long as it leads.
 * @param {string[]} experts In the order in which they joined, which is that of the legend.
 * @param {string[]} ranked The same, best first.
 * @param {TimelinePoint[]} points
 * @param {Map<string, string>} before
 * @returns {Map<string, string>} The colour of each leader.
 */
export function chooseLeaders(experts, ranked, points, before) {
  const weights = new Map(experts.map((name) => [name, 0]));
  for (const [name, weight] of points.flatMap((point) => Object.entries(point.weights))) {
    weights.set(name, (weights.get(name) ?? 0) + Math.abs(weight));
  }

  const best = ranked.slice(0, BEST_BY_LOSS);
  const heaviest = [...weights].sort(([, a], [, b]) => b - a);
  const chosen = new Set([...new Set([...best, ...heaviest.map(([name]) => name)])].slice(0, COLOURS.length));
  const kept = [...before].filter(([name]) => chosen.has(name));
  const free = COLOURS.filter((colour) => !kept.some(([, taken]) => taken === colour));
  const newcomers = [...weights.keys()].filter((name) => chosen.has(name) && !before.has(name));
  return new Map([...kept, ...newcomers.map((name, place) => /** @type {const} */ ([name, free[place]]))]);
}

/**
 * A named number, also where the name is one that every object has, such as "constructor".
 * @param {ByName<number>} numbers
 * @param {string} name
 */
export const numberOf = (numbers, name) => (Object.hasOwn(numbers, name) ? numbers[name] : null);
