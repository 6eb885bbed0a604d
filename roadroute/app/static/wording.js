// Figures as people read them, rounded as report/wording.py rounds them for the sheets.

const MILE_M = 1609.344;
const fixed = (value, digits) => value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const two = (value) => String(value).padStart(2, "0");

export const money = (value) => fixed(value, 2);
export const count = (number, noun, plural = `${noun}s`) => `${fixed(number, 0)} ${number === 1 ? noun : plural}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const minute = (seconds) => Math.floor(Math.round(seconds) / 60);

export function distance(metres, units) {
  if (units === "miles") return metres < MILE_M / 10 ? `${Math.round(metres / 0.3048)} ft` : `${fixed(metres / MILE_M, 1)} mi`;
  return metres < 999.5 ? `${Math.round(metres)} m` : `${fixed(metres / 1000, 1)} km`;
}

export function duration(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${two(minutes % 60)} min`;
}

export function clock(seconds) {
  const days = Math.floor(minute(seconds) / 1440);
  const minutes = minute(seconds) - days * 1440;
  return `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}${days > 0 ? "+" : ""}${days || ""}`;
}

export function windows(spans) {
  const at = (seconds) => clock(seconds).slice(0, 5);
  const text = ([opens, closes]) => (opens == null ? `by ${at(closes)}` : closes == null ? `from ${at(opens)}` : `${at(opens)}-${at(closes)}`);
  return [...new Set(spans.filter((span) => span.some((end) => end != null)).map(text))].join(", ");
}

// In the unit that is minimized.
export const cost = (value, minimize, units) => ({ distance, time: duration }[minimize] ?? money)(value, units);

// A gap that is not closed must never read as 0.
export const gap = (fraction) => `${fixed(100 * Math.max(fraction, 0.0001), 2)}%`;
