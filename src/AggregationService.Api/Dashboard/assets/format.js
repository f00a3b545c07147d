// Numbers and times as the page writes them.

const LOCALE = "en";
const whole = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const precise = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const compact = new Intl.NumberFormat(LOCALE, { notation: "compact", maximumSignificantDigits: 4 });
const scientific = new Intl.NumberFormat(LOCALE, { notation: "scientific", maximumSignificantDigits: 3 });
const relative = new Intl.RelativeTimeFormat(LOCALE);

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const SECONDS_IN = [
  ["year", 31_557_600],
  ["month", 2_629_800],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/** @param {number} value */
export const count = (value) => whole.format(value);

/**
 * @param {number} value
 * @param {string} noun
 */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/**
 * About four digits, at any magnitude.
 * @param {number | null | undefined} value
 */
export function number(value) {
  if (value == null || Number.isNaN(value)) {
    return "–";
  }
  const size = Math.abs(value);
  const format =
    size >= 1e15 || (size > 0 && size < 1e-4) ? scientific : size >= 1e6 ? compact : size >= 1000 ? whole : precise;
  return format
    .format(value || 0)
    .replaceAll("-", "−")
    .replace("E", "e");
}

/**
 * The labels of an axis, with as many digits as tell them apart.
 * @param {number[]} values
 */
export function ticks(values) {
  const largest = Math.max(...values.map(Math.abs));
  const step = Math.abs(values[1] - values[0]) || largest || 1;
  const format = new Intl.NumberFormat(LOCALE, {
    notation:
      largest >= 1e15 || largest < 1e-4
        ? "scientific"
        : largest >= 1e4 && step >= largest / 1000
          ? "compact"
          : "standard",
    maximumSignificantDigits: Math.min(Math.ceil(Math.log10(largest / step + 1)) + 2, 15),
  });
  return values.map((value) =>
    Math.abs(value) < step / 1e6 ? "0" : format.format(value).replaceAll("-", "−").replace("E", "e"),
  );
}

/**
 * @param {number | null | undefined} share
 * @param {number} [decimals] For a share of a tenth or more.
 */
export function percent(share, decimals = 1) {
  if (share == null) {
    return "–";
  }
  const size = Math.abs(100 * share);
  const decimalsIfSmall = size >= 0.005 && size < 0.05 ? 2 : 1;
  const digits = size >= 1000 ? number(size) : size.toFixed(size >= 10 ? decimals : decimalsIfSmall);
  return `${share < 0 && size >= 0.005 ? "−" : ""}${digits}%`;
}

/** @param {string} time */
export function ago(time) {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  const unit = SECONDS_IN.find(([, length]) => seconds >= length);
  return unit ? relative.format(-Math.floor(seconds / unit[1]), unit[0]) : "just now";
}

export const NO_COMPARISON = { text: "–", tone: "", link: "" };

/**
 * A loss beside another's, in words.
 * @param {number} excess The loss less the other's.
 * @param {number} other
 */
export function comparison(excess, other) {
  if (Math.abs(excess) <= 1e-9 * other) {
    return { text: "the same", tone: "", link: "as" };
  }
  const share = Math.abs(excess) / other;
  const size = !Number.isFinite(share) ? number(Math.abs(excess)) : share < 0.0005 ? "<0.1%" : percent(share);
  return { text: `${size} ${excess < 0 ? "less" : "more"}`, tone: excess < 0 ? "good" : "bad", link: "than" };
}
