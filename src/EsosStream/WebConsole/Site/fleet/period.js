// A period's report, as the console and `esos report --format html` both show it.

import { h } from "../shared/dom.js";
import { count, duration, number } from "../shared/format.js";
import { notice, panel, table } from "../shared/widgets.js";

// Paper is white, whatever the theme.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  if (dataset.theme === "dark" && document.querySelector(".period")) {
    dataset.theme = "light";
    addEventListener("afterprint", () => (dataset.theme = "dark"), { once: true });
  }
});

/** Rounded down, so that no downtime reads as none. */
function availability(share) {
  if (share == null) {
    return "unknown";
  }
  return share === 1 ? "100%" : `${Math.min(99.999, Math.floor(share * 1e5 + 1e-6) / 1e3).toFixed(3)}%`;
}

// Swedish puts the year first. The zone is the report's own, in which its months begin at midnight.
const day = (time, timeZone) =>
  typeof time === "number"
    ? number(time, 6)
    : new Date(time).toLocaleString("sv", { timeZone, dateStyle: "short", timeStyle: "short" }).replace(" 00:00", "");

export const periodTitle = ({ from, to, timeZone }) => `Report from ${day(from, timeZone)} to ${day(to, timeZone)}`;

function figuresTable(label, title, rows, nameOf) {
  const time = (value, { timeUnit }) => (value == null ? "–" : duration(value, timeUnit));
  const both = (figure) => (row) => [
    figure(row, row),
    h("span.quiet", ` (${row.previous.timeOn > 0 ? figure(row.previous, row) : "–"})`),
  ];
  const column = (heading, cell) => ({ title: heading, cell, kind: "number" });
  return table(
    label,
    [
      { title, cell: nameOf, kind: "name" },
      column("Availability", both((of) => availability(of.availability))),
      column("Down", both((of, row) => time(of.timeDown, row))),
      column("Degraded", (row) => time(row.timeDegraded, row)),
      column("Failures", both((of) => count(of.failures))),
      column("Outages", both((of) => count(of.outages))),
      column("MTBF", (row) => time(row.meanTimeBetweenFailures, row)),
      column("MTTR", (row) => time(row.meanTimeToRepair, row)),
    ],
    rows,
  );
}

/** `link(fleet, system)` shows a system's name. */
export function periodView(report, link = (_, system) => system) {
  const { fleets, sites, attention, needAttention, timeZone } = report;
  const systemName = ({ fleet, system }) => [fleets.length > 1 && h("span.quiet", `${fleet}/`), link(fleet, system)];
  const entry = (item) => h("li", h("p", h("strong", systemName(item)), ". ", item.summary));
  const worst = report.systems.filter((row) => row.timeDown + row.timeDegraded + row.failures > 0);
  const partial = fleets.filter(({ knownUntil }) => knownUntil != null);
  return h(
    "div.stack.period",
    partial.length > 0 &&
      notice(
        "warning",
        "The period is not complete. ",
        partial.map(({ fleet, knownUntil }) => `${fleet} is known until ${day(knownUntil, timeZone)}. `),
      ),
    panel(
      {
        title: "Availability",
        note:
          "The share of the time switched on in which a system was not down. " +
          `In brackets is the period before, from ${day(report.previousFrom, timeZone)}. Dates are in ${timeZone}.`,
      },
      figuresTable("Fleets", "Fleet", fleets, (row) => row.fleet),
      sites.length > 0 && figuresTable("Sites", "Site", sites, (row) => row.site),
    ),
    panel(
      { title: "The worst systems" },
      worst.length > 0
        ? figuresTable("The worst systems", "System", worst, systemName)
        : h("p", "No system had anything out."),
    ),
    panel(
      {
        title: "What needs attention next",
        note: [
          `As of ${day(report.asOf, timeZone)}.`,
          needAttention > attention.length && ` These are the most pressing of ${count(needAttention)} systems.`,
        ],
      },
      attention.length > 0
        ? h("ul.entries", attention.map(entry))
        : h("p", "Nothing is out, and no component failed repeatedly."),
    ),
  );
}
