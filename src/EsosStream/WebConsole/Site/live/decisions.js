// The plan, the outlook and the schedule, as the service gives them.
import { h } from "../shared/dom.js";
import { empty, panel, select } from "../shared/widgets.js";
import { outlookOf } from "../fleet/outlook.js";
import { PLAN_NOTE, planTable } from "../fleet/plan.js";
import { SCHEDULE_NOTE, jobsTable, periodsTable } from "../fleet/schedule.js";
import { Resource, get } from "./api.js";
import { planning } from "./jobs.js";
import { systemLink } from "./links.js";
import { Paged } from "./paged.js";

const SLOWLY_MS = 5000;

export function plan() {
  const resource = new Paged("the plan", 10, (page, signal) => get(["plan"], page, signal));
  const name = ({ fleet, system }) => [systemLink(fleet, system), h("small", fleet)];
  const list = ({ items }) =>
    items.length > 0 ? [planTable(items, name), resource.pager()] : empty("Nothing waits for a repair");
  return { resource, view: () => panel({ title: "What to repair first", note: PLAN_NOTE }, resource.show(list)) };
}

export function outlook(fleet) {
  let period = "90d";
  const resource = new Resource(
    (signal) => get(["fleets", fleet().fleet, "outlook"], { period }, signal),
    3 * SLOWLY_MS,
  );

  function choose(wanted) {
    period = wanted;
    resource.reload();
  }

  const periods = [7, 30, 90, 365].map((days) => [`${days}d`, `${days} days`]);
  const view = () =>
    panel({ title: "Outlook", tools: select("Period", period, periods, choose) }, resource.show(outlookOf));
  return { resource, view };
}

export function fleetSchedule(fleet) {
  const resource = new Paged("planned work", 10, (page, signal) =>
    get(["fleets", fleet().fleet, "schedule"], page, signal),
  );
  const name = ({ system }) => systemLink(fleet().fleet, system);
  const view = () =>
    (resource.error || resource.data?.items.length > 0) &&
    panel(
      { title: "Planned work", note: SCHEDULE_NOTE },
      resource.show(({ items }) => [jobsTable(fleet(), items, { name }), resource.pager()]),
    );
  return { resource, view };
}

export function systemSchedule(fleet, system, detail) {
  const planner = planning(fleet, system, detail);
  const resource = new Resource(
    (signal) => get(["fleets", fleet().fleet, "systems", system, "schedule"], {}, signal),
    SLOWLY_MS,
  );
  const list = ({ jobs, periods }) =>
    jobs.length > 0
      ? [
          h("p.note", SCHEDULE_NOTE),
          jobsTable(fleet(), jobs, { tools: planner.change }),
          periods.length > 1 && [h("h3", "Through the schedule"), periodsTable(fleet(), periods, jobs[0])],
        ]
      : h("p.quiet", "None is under way or planned.");
  const view = () => panel({ title: "Planned work", tools: planner.book() }, resource.show(list));

  /** The buttons of the job that an event begins, if that job is still open. */
  function changeJobOf({ type, component, time }) {
    const job = resource.data?.jobs.find((one) => one.from === time && one.component === component);
    return (type === "removed" || type === "stopped") && job && planner.change(job);
  }

  return { resource, view, changeJobOf };
}
