import { h } from "../shared/dom.js";
import { capital, labelOf, labelsOf, names, percent, range } from "../shared/format.js";
import { badge, table, time, unknown } from "../shared/widgets.js";
import { meter } from "./systems.js";

export const SCHEDULE_NOTE = "Each chance is that of being down meanwhile, if failures are repaired as usual.";

const KINDS = { planned: "standby", underway: "degraded", overdue: "down" };

const endOf = ({ until, dueBack }, timeUnit) =>
  until == null ? "with no end" : [dueBack == null ? "until " : "due back ", time(until, timeUnit)];

const spanOf = ({ timeUnit }, tools) => ({
  title: "When",
  cell: (span) => [time(span.from, timeUnit), h("small", endOf(span, timeUnit)), tools?.(span)],
});

const chanceOf = (fleet, risk) => (risk ? meter(fleet, risk, range(risk.lower, risk.upper, percent)) : unknown());

/** A sentence for each thing that stands in a job's way. */
export function clashesOf(job, site) {
  const { takesDown, sites = [] } = job;
  const [clashesWith, outNow] = [labelsOf(job, job.clashesWith), labelsOf(job, job.outNow)];
  const work = clashesWith.filter((component) => !outNow.includes(component));
  const back = `${outNow.length > 1 ? "are" : "is"} ${site ? "back in order" : "back"}`;
  const unless = outNow.length > 0 ? `, unless ${names(outNow)} ${back} by then` : "";
  return [
    work.length > 0 && `Clashes with the work on ${names(work)}`,
    takesDown && `This work takes ${site ?? "the system"} down${unless}`,
    ...sites.flatMap((clash) => clashesOf(clash, clash.site)),
  ].filter(Boolean);
}

const workOf = (job, site) => [
  h("div.badges", labelOf(job, job.component) ?? "The whole system", badge(KINDS[job.state], capital(job.state))),
  clashesOf(job, site).map((clash) => h("small.worse", clash)),
];

/** `name(job)` gives a first cell, and `tools(job)` buttons, which stand under its times so that a phone shows them. */
export const jobsTable = (fleet, jobs, { name, tools }) =>
  table(
    "Jobs, the soonest first",
    [
      name && { title: "System", kind: "name", cell: name },
      { title: "Work", kind: "name", cell: (job) => workOf(job, fleet.site) },
      spanOf(fleet, tools),
      { title: "Chance", cell: ({ component, risk }) => (component ?? fleet.site) != null && chanceOf(fleet, risk) },
    ],
    jobs,
    (job) => job.id,
  );

/** `system` may give the tags of its components. */
export const periodsTable = (fleet, periods, system = {}) =>
  table(
    "Stretches of the schedule",
    [
      spanOf(fleet),
      { title: "Out for work", kind: "name", cell: ({ out }) => names(labelsOf(system, out)) || h("span.quiet", "none") },
      { title: "Chance", cell: ({ risk, stopped }) => (stopped ? h("span.quiet", "stopped") : chanceOf(fleet, risk)) },
    ],
    periods,
  );
