// Numbers and times, for people.

const short = new Intl.NumberFormat("en", { notation: "compact" });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** @param {number} n As 12,345. */
export const whole = (n) => Math.round(n).toLocaleString("en");

/** @param {number} n As 12K. */
export const compact = (n) => short.format(n);

/**
 * @param {number} n
 * @param {string} noun In the singular.
 */
export const counted = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} n Per second. */
export const rate = (n) => (n >= 100 ? whole(n) : String(Number(n.toPrecision(2))));

/**
 * @param {number} n
 * @param {string} unit As in 1.23 Mbase.
 */
export function metric(n, unit) {
  const prefixes = ["", "k", "M", "G", "T"];
  let power = 0;
  for (; n >= 999.5 && power < prefixes.length - 1; power++) n /= 1000;
  return `${threeDigits.format(n)} ${prefixes[power]}${unit}`;
}

/** @param {number} p As 0.31 or 2.5e-6. */
export const chance = (p) => (p >= 0.001 ? p.toPrecision(2) : p.toExponential(1));

/** @param {number} confidence As 99.2%, and never rounded up to certainty. */
export const sureness = (confidence) => (confidence > 0.999 ? ">99.9%" : `${(100 * confidence).toFixed(1)}%`);

/** @param {string} run A nanopore run id is cut to the eight digits of its folder's name. */
export const runName = (run) => (/^[0-9a-f-]{32,}$/.test(run) ? run.slice(0, 8) : run || "(unnamed)");

/** @param {number} seconds In its largest fitting unit. */
export function duration(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172800) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} days`;
}

/** @param {string | number} when Local time, with the date unless it is today. */
export function clock(when) {
  const date = new Date(when);
  const time = date.toLocaleTimeString(undefined, { hourCycle: "h23" });
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString(undefined, { month: "short", day: "numeric" })} ${time.slice(0, 5)}`;
}
