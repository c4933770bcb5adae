// The service writes for programs, and in UTC. The console's readers have local times, and labels on their fields.
import { inWords, moment } from "./format.js";

const TIME = String.raw`\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?`;

// A span names its zone once, at its end. What stands in quotes is somebody's own text.
const IN_UTC = new RegExp(`(?<!')(${TIME})(?: UTC|Z|(?= (?:to|until|due back) ${TIME} UTC))`, "g");

const ALERTS = /\b((System|Site)(Down|AtRisk)|RedundancyLost|HazardShift|OrderViolated|FeedSilent|Work(Overdue|Clash))\b/g;

const LABELS = [
  [/^'by' must name who is acting, and it/, "Your name"],
  [/^'note'/, "The note"],
  [/^'(from|until|dueBack)':/, "The time"],
  [/give --sheet NAME for each one to read/, "name the one to read under Sheet"],
  [/give --time-format (day|month)-first/, "choose “$1 first” under Dates"],
  [/the fleet's input\.timeFormat \(for files also --time-format\)/g, "Dates (or the fleet's input.timeFormat)"],
];

export const plainly = (text) =>
  LABELS.reduce((said, [pattern, label]) => said.replace(pattern, label), text)
    .replace(IN_UTC, (_, time) => moment(`${time.replace(" ", "T")}Z`).slice(0, time.length))
    .replace(ALERTS, inWords);
