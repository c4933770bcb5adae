import { h } from "../shared/dom.js";
import { capital, names, percent, range } from "../shared/format.js";
import { badge, table, time, unknown } from "../shared/widgets.js";
import { meter } from "./systems.js";

export const SCHEDULE_NOTE = "Each chance is that of going down meanwhile, if failures are repaired as usual.";

const KINDS = { planned: "standby", underway: "degraded", overdue: "down" };

const spanOf = ({ timeUnit }) => ({
  title: "When",
  cell: ({ from, until }) => [time(from, timeUnit), h("small", "until ", time(until, timeUnit))],
});

const chanceOf = (fleet, risk) => (risk ? meter(fleet, risk, range(risk.lower, risk.upper, percent)) : unknown());

const workOf = ({ component, state, clashesWith, takesDown }) => [
  h("div.badges", component ?? "The whole system", badge(KINDS[state], capital(state))),
  clashesWith.length > 0 && h("small.worse", `Clashes with the work on ${names(clashesWith)}`),
  takesDown && h("small.worse", "This work takes the system down"),
];

/** `name(job)` gives a first cell, and `tools(job)` a last one. */
export const jobsTable = (fleet, jobs, { name, tools }) =>
  table(
    "Jobs, the soonest first",
    [
      name && { title: "System", kind: "name", cell: name },
      { title: "Work", kind: "name", cell: workOf },
      spanOf(fleet),
      { title: "Chance", cell: ({ component, risk }) => component != null && chanceOf(fleet, risk) },
      tools && { title: "Change", cell: tools },
    ],
    jobs,
  );

export const periodsTable = (fleet, periods) =>
  table(
    "Stretches of the schedule",
    [
      spanOf(fleet),
      { title: "Out for work", kind: "name", cell: ({ out }) => names(out) || h("span.quiet", "none") },
      { title: "Chance", cell: ({ risk }) => chanceOf(fleet, risk) },
    ],
    periods,
  );
