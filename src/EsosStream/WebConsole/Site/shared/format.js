// Figures as people read them. What is null is "unknown", and rounding never makes a chance 0% or 100%.

const UNKNOWN = "unknown";

const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86400 };
const SPANS = [
  ["years", 365.25 * 86400, 2],
  ["days", 86400, 4],
  ["h", 3600, 2],
  ["min", 60, 2],
  ["s", 1, 0],
];

const formats = new Map();

function significant(value, digits) {
  if (!formats.has(digits)) {
    formats.set(digits, new Intl.NumberFormat("en", { maximumSignificantDigits: digits }));
  }
  return formats.get(digits).format(value);
}

export const count = (value) => value?.toLocaleString("en") ?? UNKNOWN;

export const plural = (value, one, many = `${one}s`) => `${count(value)} ${value === 1 ? one : many}`;

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** "SystemAtRisk" as "System at risk". */
export const inWords = (name) => capital(name.replace(/\B[A-Z]/g, (letter) => ` ${letter}`).toLowerCase());

export function number(value, digits = 3) {
  if (value == null) {
    return UNKNOWN;
  }
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-4 || size >= 1e9)
    ? Number(value.toPrecision(digits)).toExponential().replace("e+", "e")
    : significant(value, digits);
}

export function percent(chance) {
  if (chance == null) {
    return UNKNOWN;
  }
  if (chance > 0 && chance < 0.0001) {
    return "<0.01%";
  }
  if (chance < 1 && chance >= 0.995) {
    return ">99%";
  }
  return `${significant(chance * 100, chance < 0.001 ? 1 : 2)}%`;
}

/** A share that is no forecast, as on an axis. */
export const share = (value) => (value == null ? UNKNOWN : `${significant(100 * value, 3)}%`);

export function range(lower, upper, format) {
  if (format(lower) === format(upper)) {
    return format(lower);
  }
  return upper == null ? `${format(lower)} or more` : `${format(lower)} to ${format(upper)}`;
}

// Rounded as the verdicts round it, so that a page shows one figure.
function ratio(value) {
  if (value >= 10) {
    return count(Math.round(value));
  }
  return value < 0.01 ? number(value, 2) : value.toFixed(value >= 1.25 ? 1 : 2);
}

export const times = (value) => (value == null ? UNKNOWN : `×${ratio(value)}`);

/** The bounds of a ratio. */
export const bounds = ({ lower, upper }) => `${ratio(lower)} to ${ratio(upper)}`;

export function pValue(value) {
  if (value == null) {
    return `p ${UNKNOWN}`;
  }
  return value < 0.001 ? "p < 0.001" : `p = ${significant(value, 2)}`;
}

const toSeconds = (value, timeUnit) => value * SECONDS[timeUnit];

/** The unit that suits a span: its name, and its length in the fleet's time unit. */
export function spanUnit(value, timeUnit) {
  const [name, seconds] = SPANS.find(([, length, from]) => toSeconds(value, timeUnit) >= length * from) ?? SPANS.at(-1);
  return { name, length: seconds / SECONDS[timeUnit] };
}

export function duration(value, timeUnit, digits = 3) {
  if (value == null) {
    return UNKNOWN;
  }
  const unit = value === 0 ? spanUnit(4, timeUnit) : spanUnit(value, timeUnit);
  return `${number(value / unit.length, digits)} ${unit.name}`;
}

const two = (value) => String(value).padStart(2, "0");

/** In the reader's zone, year first, so that no reader takes the day for the month. A number is elapsed time. */
export function moment(time, timeUnit) {
  if (time == null) {
    return UNKNOWN;
  }
  if (typeof time === "number") {
    return `${number(time, 6)} ${timeUnit}s from the start`;
  }
  const at = new Date(time);
  const day = `${at.getFullYear()}-${two(at.getMonth() + 1)}-${two(at.getDate())}`;
  return `${day} ${two(at.getHours())}:${two(at.getMinutes())}:${two(at.getSeconds())}`;
}

export const zone = () => Intl.DateTimeFormat().resolvedOptions().timeZone;

export function ago(time, now = Date.now()) {
  const seconds = (new Date(now) - new Date(time)) / 1000;
  if (seconds < 5) {
    return "just now";
  }
  const unit = spanUnit(seconds, "second");
  return `${count(Math.round(seconds / unit.length))} ${unit.name} ago`;
}

/** "a, b and c", or "a, b, c and 5 more". */
export function names(list, most = 4) {
  const shown = list.length > most ? [...list.slice(0, most - 1), `${list.length - most + 1} more`] : list;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/** What people call a component of a system, a job or a repair: its asset tag, or else its name. */
export const labelOf = ({ tags }, component) => (tags && Object.hasOwn(tags, component) ? tags[component] : component);

export const labelsOf = (owner, components) => components.map((component) => labelOf(owner, component));

/** Operators count what is out; the level is one more. */
export const levelName = (level) => (level === 1 ? "none out" : `${level - 1} out`);

export function design({ components, failsAt, duty, mixedSizes, load }) {
  if (mixedSizes) {
    return `of mixed sizes, with up to ${plural(components.length, "component")}`;
  }
  let down = `down when ${failsAt} of ${components.length} components ${failsAt === 1 ? "is" : "are"} out`;
  if (load) {
    down = `down when less than ${load.demand} of ${Object.values(load.capacities).join(" + ")} is in`;
  } else if (components.length === 1) {
    down = "down when its one component is out";
  }
  if (duty === 0) {
    return `${down}; none runs until it is called`;
  }
  return duty != null && duty < components.length ? `${down}; ${duty} ${duty === 1 ? "runs" : "run"} at once` : down;
}
