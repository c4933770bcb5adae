// The list of sites, and one site's page.
import { h } from "../shared/dom.js";
import { duration, labelsOf, names, percent, plural, range } from "../shared/format.js";
import { empty, figures, heading, notice, panel, redraw, table } from "../shared/widgets.js";
import { PLAN_NOTE, planTable } from "../fleet/plan.js";
import { SCHEDULE_NOTE, jobsTable } from "../fleet/schedule.js";
import { siteDiagram } from "../fleet/site-diagram.js";
import { cutsTable, sitesTable } from "../fleet/sites.js";
import { stateBadge } from "../fleet/systems.js";
import { alertList } from "./alerts.js";
import { Resource, get } from "./api.js";
import { siteLink, systemLink } from "./links.js";
import { Paged } from "./paged.js";

const SLOWLY_MS = 5000;

const memberLink = ({ fleet, system }) => [systemLink(fleet, system), h("small", fleet)];

/** Shows nothing where there are no sites. */
export function siteList() {
  const resource = new Paged("sites", 8, (page, signal) => get(["sites"], page, signal));
  const list = ({ items }) => [sitesTable(items, ({ site }) => siteLink(site)), resource.pager()];
  return { resource, view: () => resource.data?.items.length > 0 && panel({ title: "Sites" }, resource.show(list)) };
}

const bounded = (label, chance) =>
  chance && { label, value: percent(chance.probability), detail: range(chance.lower, chance.upper, percent) };

function riskFigures({ state, out, risk, timeUnit }, more = []) {
  if (state === "down") {
    return empty("The site is down", `It is without ${names(out, 6)}.`);
  }
  if (risk.probability == null) {
    return empty("The risk is unknown", risk.reason);
  }
  return [
    risk.reason && notice("info", risk.reason),
    figures([
      bounded(`Within ${duration(risk.horizon, timeUnit)}, with no repairs`, risk),
      bounded("If planned work ends on time", risk.asPlanned),
      bounded("With the usual repairs", risk.withRepairs),
      ...more,
    ]),
  ];
}

function supposing(name) {
  // By member, whether it is supposed to be out.
  const supposed = new Map();
  const those = (isOut) => [...supposed.keys()].filter((member) => supposed.get(member) === isOut);
  const resource = new Resource(
    (signal) => get(["sites", name, "what-if"], { out: those(true), in: those(false) }, signal),
    SLOWLY_MS,
  );

  function switchOf({ member }, out) {
    const isOut = supposed.get(member) ?? out.includes(member);
    function onclick() {
      if (!supposed.delete(member)) {
        supposed.set(member, !isOut);
      }
      // The answer to another question must not stand in for this one.
      Object.assign(resource, { data: undefined, error: null });
      resource.reload();
      redraw();
    }
    return h("button", { type: "button", "aria-pressed": String(isOut), "aria-label": `${member} out`, onclick }, "Out");
  }

  function answerView(answer) {
    const limit = (level, time) => ({
      label: `Reaches ${level} in`,
      value: time == null ? "never" : duration(time, answer.timeUnit, 2),
    });
    return answer.state === "down"
      ? empty("The site would be down", `It cannot run without ${names(answer.out, 6)}.`)
      : riskFigures(answer, [limit("warning", answer.timeToWarning), limit("critical", answer.timeToCritical)]);
  }

  const view = ({ members, out }) =>
    panel(
      { title: "Members", note: "Press Out to see what the loss or return of a member would do. Nothing is changed." },
      supposed.size > 0 && [h("h3", "What if"), resource.show(answerView)],
      table(
        "Members",
        [
          { title: "System", kind: "name", cell: memberLink },
          {
            title: "State",
            cell: (member) => [
              stateBadge(member.state),
              member.out.length > 0 && h("small", `${names(labelsOf(member, member.out))} out`),
            ],
          },
          { title: "Chance of loss", kind: "number optional", cell: ({ probability }) => percent(probability) },
          { title: "What if", cell: (member) => h("div.tools.switches", switchOf(member, out)) },
        ],
        members,
        ({ member }) => member,
      ),
    );
  return { resources: () => (supposed.size > 0 ? [resource] : []), view };
}

export function sitePage(fleets, name) {
  const report = new Resource((signal) => get(["sites", name], {}, signal));
  const schedule = new Resource((signal) => get(["sites", name, "schedule"], {}, signal), SLOWLY_MS);
  const plan = new Resource((signal) => get(["plan"], { site: name, limit: 5 }, signal), SLOWLY_MS);
  const alerts = alertList(fleets, () => ({ site: name }));
  const whatIf = supposing(name);

  const body = (site) => [
    h(
      "div.cards",
      panel(
        { title: "Block diagram", note: "The heavy line is the weakest path. Each chance is that of losing the member." },
        siteDiagram(site),
      ),
      h(
        "div.stack",
        panel({ title: "Chance of going down" }, riskFigures(site)),
        site.cuts.length > 0 && panel({ title: "Likeliest ways to fall" }, cutsTable(site.cuts.slice(0, 5))),
        alerts.view(),
      ),
    ),
    plan.data?.items.length > 0 &&
      panel({ title: "What to repair first", note: PLAN_NOTE }, planTable(plan.data.items, memberLink)),
    whatIf.view(site),
    (schedule.error || schedule.data?.jobs.length > 0) &&
      panel(
        { title: "Planned work", note: SCHEDULE_NOTE },
        schedule.show(({ jobs }) => jobsTable(site, jobs, { name: memberLink })),
      ),
  ];
  return {
    title: () => name,
    alerts: alerts.resource,
    resources: () => [report, schedule, plan, ...alerts.resources(), ...whatIf.resources()],
    view: () => [
      heading(name, report.data && [stateBadge(report.data.state), ` A site of ${plural(report.data.members.length, "system")}`]),
      report.show(body),
    ],
  };
}
