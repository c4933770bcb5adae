// Systems, their states and their risks, as the console and the fit report show them.

import { h } from "../shared/dom.js";
import { bounds, capital, count, duration, labelOf, percent, plural, range, times } from "../shared/format.js";
import { badge, table, unknown } from "../shared/widgets.js";
import { componentsCell, componentsInName } from "./components.js";

export const STATES = ["down", "degraded", "unknown", "healthy", "stopped"];

/** How many systems the fleets have in a state, or in all. */
export const systemsIn = (fleets, state) =>
  fleets
    .flatMap(({ systems }) => (state ? [systems[state]] : STATES.map((each) => systems[each])))
    .reduce((sum, each) => sum + (each ?? 0), 0);

export const stateBadge = (state) => badge(state, capital(state));

export function stateCounts(systems) {
  const present = STATES.filter((state) => systems[state] > 0);
  return h(
    "div.badges",
    present.map((state) => badge(state, `${count(systems[state])} ${state}`)),
    present.length === 0 && h("span.quiet", "No systems yet"),
  );
}

export function severityOf({ alerts }, chance) {
  if (chance >= alerts.critical) {
    return "critical";
  }
  return chance >= alerts.warning ? "warning" : "low";
}

export function meter(fleet, { probability, lower, upper }, detail) {
  const at = (chance) => `${100 * (chance ?? probability)}%`;
  return h(
    "div.risk",
    { "data-kind": severityOf(fleet, probability) },
    h("strong", percent(probability)),
    h("div.meter", { style: { "--at": at(probability), "--lower": at(lower), "--upper": at(upper) } }),
    h("small", detail),
  );
}

function riskCell({ fleet, state, risk, riskForAlerts }) {
  if (state === "stopped" || state === "down") {
    return h("span.quiet", state === "down" ? "Down now" : "None while stopped");
  }
  const shown = riskForAlerts ?? risk;
  return risk?.probability == null
    ? unknown(risk?.reason)
    : meter(fleet, shown, [
        `${range(shown.lower, shown.upper, percent)}, within ${duration(risk.horizon, fleet.timeUnit)}`,
        riskForAlerts && (shown.probability === risk.withRepairs?.probability ? ", with repairs" : ", as planned"),
        risk.reason && [", ", h("abbr", { title: risk.reason }, "on thin data")],
      ]);
}

const stateCell = ({ state, doubts }) => [
  stateBadge(state),
  doubts && h("small", h("abbr", { title: doubts.join(" ") }, "no fresh data")),
];

function repairCell(system) {
  const { risk, riskForAlerts } = system;
  const best = risk?.repairs[0];
  if (best && riskForAlerts) {
    // Neither figure is the one in the column before, which counts on returns.
    const fall = `${percent(risk.probability)} to ${percent(best.probability)}`;
    return [labelOf(system, best.component), h("small", `${fall}, if nothing else comes back`)];
  }
  return best && [labelOf(system, best.component), h("small", effectOf(best))];
}

function effectOf({ probability, ifReplaced }) {
  if (probability === 1) {
    return "still down after it";
  }
  return ifReplaced == null
    ? `lowers it to ${percent(probability)}`
    : `to ${percent(probability)}; if new, ${percent(ifReplaced)}`;
}

const recordCell = ({ factor, record }) => [
  factor && [
    h(factor.lower > 1 ? "strong.worse" : "span", times(factor.ratio)),
    h("span.bounds", ` (${bounds(factor)})`),
  ],
  record && h("small", `${plural(record.failures, "failure")}, ${plural(record.outages, "outage")}`),
];

const timeOutCell = ({ fleet, record }) => [
  `${duration(record.timeDegraded, fleet.timeUnit)} degraded`,
  h("small", `${duration(record.timeDown, fleet.timeUnit)} down`),
];

function meansCell({ fleet, record }) {
  const mean = (value, what) => value != null && `${duration(value, fleet.timeUnit, 2)} ${what}`;
  return [
    mean(record.meanTimeBetweenFailures, "between failures"),
    h("small", mean(record.meanTimeToRepair, "to repair")),
  ];
}

// A narrow table has no room for the factor's column.
const worseThanTypical = ({ factor }) => factor?.lower > 1 && h("small.worse.narrow", `${times(factor.ratio)} typical`);

/** Each row is a system with its `fleet`; `name(row)` gives the first cell. A `wide` table has the whole record. */
export function systemsTable(rows, name, { wide } = {}) {
  const hasFactors = rows.some(({ factor }) => factor);
  const hasRecords = hasFactors || rows.some(({ record }) => record);
  const hasTimes = wide && rows.every(({ record }) => record);
  return h(
    wide ? "div.systems" : "div.systems.steady",
    table(
      "Systems by falling risk",
      [
        { title: "System", kind: "name", cell: (row) => [name(row), componentsInName(row), worseThanTypical(row)] },
        { title: "State", kind: "state", cell: stateCell },
        { title: "Components", kind: "name optional", cell: componentsCell },
        { title: "Chance of going down", kind: "chance", cell: riskCell },
        { title: "Repair first", kind: "name repair optional", cell: repairCell },
        hasRecords && { title: hasFactors ? "Factor and record" : "Record", kind: "number record", cell: recordCell },
        hasTimes && { title: "Time", kind: "number long", cell: timeOutCell },
        hasTimes && { title: "Mean time", kind: "number long", cell: meansCell },
      ],
      rows,
      ({ fleet, system }) => `${fleet.fleet}\n${system}`,
    ),
  );
}
