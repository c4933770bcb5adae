// The report of `esos fit`: the console's fleet view, as of the end of the log.

import { h } from "../shared/dom.js";
import { count, names, number } from "../shared/format.js";
import { Pages, empty, heading, panel, table, unknown } from "../shared/widgets.js";
import { conditionsPanel } from "../fleet/conditions.js";
import { effectsPanel } from "../fleet/effects.js";
import { estimatesPanel } from "../fleet/estimates.js";
import { cautions, fleetHeading, qualityPanel, testsPanel } from "../fleet/findings.js";
import { livesPanel } from "../fleet/lives.js";
import { outlookOf } from "../fleet/outlook.js";
import { PLAN_NOTE, planTable } from "../fleet/plan.js";
import { SCHEDULE_NOTE, jobsTable } from "../fleet/schedule.js";
import { scaleOf } from "../fleet/scale.js";
import { siteDiagram } from "../fleet/site-diagram.js";
import { cutsTable, sitesTable } from "../fleet/sites.js";
import { systemsIn, systemsTable } from "../fleet/systems.js";
import { showReport } from "./page.js";

function fleetView({ fleet, report }) {
  const estimates = estimatesPanel();
  const systems = systemsPanel(fleet, report.systems);
  const histories = report.histories && historiesPanel(report);
  const name = ({ system }) => system;
  const plan = listPanel("What to repair first", PLAN_NOTE, report.plan, (items) => planTable(items, name));
  const jobs = listPanel("Planned work", SCHEDULE_NOTE, report.schedule, (items) => jobsTable(fleet, items, { name }));
  return () =>
    h(
      "article.stack",
      fleetHeading(fleet, report.asOf),
      cautions(report),
      conditionsPanel(report),
      effectsPanel(fleet, report, (system) => system),
      estimates(fleet, report),
      livesPanel(report),
      h("div.cards", testsPanel(report), qualityPanel(report)),
      systems(),
      plan(),
      jobs(),
      report.outlook && panel({ title: "Outlook" }, outlookOf(report.outlook)),
      histories?.(),
    );
}

function sitesPanel(fits) {
  const all = new Map(fits.flatMap(({ report }) => report.sites ?? []).map((site) => [site.site, site]));
  const riskOf = ({ risk, riskForAlerts }) => (riskForAlerts ?? risk).probability ?? -1;
  const detail = (site) => [
    h("h3", site.site),
    h("div.cards", { key: site.site }, siteDiagram(site), site.cuts.length > 0 && cutsTable(site.cuts)),
  ];
  return listPanel(
    "Sites",
    "In each diagram, the heavy line is the weakest path.",
    [...all.values()].sort((one, other) => riskOf(other) - riskOf(one)),
    (sites) => [sitesTable(sites, ({ site }) => site), sites.map(detail)],
  );
}

function listPanel(title, note, all, view) {
  const pages = new Pages(title.toLowerCase(), 10);
  return () => {
    const { items, pager } = pages.of(all ?? []);
    return items.length > 0 && panel({ title, note }, view(items), pager);
  };
}

function systemsPanel(fleet, systems) {
  const pages = new Pages("systems", 15);
  const left = systemsIn([fleet]) - systems.length;
  return () => {
    const { items, pager } = pages.of(systems, ({ system }) => system);
    return panel(
      {
        title: "Systems by risk",
        tools: pages.search("Find a system"),
        note: [
          "Those that still run come first. ",
          left > 0 &&
            `To keep the file small, ${count(left)} more are left out; the JSON output of esos fit has them all.`,
        ],
      },
      items.length === 0
        ? empty("No system matches")
        : systemsTable(
            items.map((system) => ({ ...system, fleet })),
            ({ system }) => system,
            { wide: true },
          ),
      pager,
    );
  };
}

/** Null unless `esos fit` has ranked the systems. */
function rankingPanel(fits) {
  const ranked = fits
    .flatMap(({ fleet, report }) => report.systems.map((system) => ({ ...system, fleet })))
    .filter(({ rank }) => rank != null)
    .toSorted((a, b) => a.rank - b.rank);
  const pages = new Pages("the ranking", 10);
  const label = ({ fleet, system, consequence }) => [
    system,
    h("small", fleet.fleet, consequence != null && `, consequence ${number(consequence)}`),
  ];
  const view = () => {
    const { items, pager } = pages.of(ranked);
    return h(
      "article.stack",
      heading(names(fits.map(({ fleet }) => fleet.fleet)), "All their systems together, by risk times consequence."),
      panel({ title: "What matters most" }, systemsTable(items, label), pager),
    );
  };
  return ranked.length > 0 ? view : null;
}

function historiesPanel(report) {
  const pages = new Pages("histories", 15);
  return () => {
    const { items, pager } = pages.of(report.histories);
    const estimate = ({ component, unrestricted }) => {
      const scale = scaleOf(report, component);
      return unrestricted == null
        ? unknown("no exposure")
        : [scale.format(unrestricted), " ", h("span.quiet", scale.unit)];
    };
    return panel(
      {
        title: "Estimates by history",
        note: "Unrestricted estimates for each order in which the other components went out.",
      },
      table(
        "Estimates by history",
        [
          { title: "Component", kind: "name", cell: (row) => row.component },
          { title: "After", kind: "name", cell: (row) => row.after.join(", then ") || "none out" },
          { title: "Failures", kind: "number", cell: (row) => count(row.failures) },
          { title: "Exposure", kind: "number", cell: (row) => number(row.exposure) },
          { title: "Estimate", kind: "number", cell: estimate },
        ],
        items,
      ),
      pager,
    );
  };
}

showReport(
  (fits) => names(fits.map(({ fleet }) => fleet.fleet)),
  (fits) => {
    const views = [sitesPanel(fits), rankingPanel(fits), ...fits.map(fleetView)].filter(Boolean);
    return () => views.map((view) => view());
  },
);
