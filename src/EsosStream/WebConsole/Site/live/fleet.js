import { h } from "../shared/dom.js";
import { conditionsPanel } from "../fleet/conditions.js";
import { effectsPanel } from "../fleet/effects.js";
import { estimatesPanel } from "../fleet/estimates.js";
import { cautions, fleetHeading, qualityPanel, testsPanel } from "../fleet/findings.js";
import { livesPanel } from "../fleet/lives.js";
import { alertList } from "./alerts.js";
import { Resource, get } from "./api.js";
import { fleetSchedule, outlook } from "./decisions.js";
import { systemLink } from "./links.js";
import { systemList } from "./system-list.js";
import { trend } from "./trend.js";
import { uploads } from "./upload.js";

export function fleetPage(fleet) {
  const report = new Resource((signal) => get(["fleets", fleet().fleet, "estimates"], {}, signal));
  const estimates = estimatesPanel();
  const moved = trend(fleet);
  const systems = systemList(() => [fleet()]);
  const ahead = outlook(fleet);
  const schedule = fleetSchedule(fleet);
  const alerts = alertList(() => [fleet()], () => ({ fleet: fleet().fleet }));
  const uploaded = uploads(fleet);
  return {
    title: () => fleet().fleet,
    alerts: alerts.resource,
    resources: () => [
      systems.resource,
      report,
      ...alerts.resources(),
      ...[uploaded, moved, schedule, ahead].map((part) => part.resource),
    ],
    view: () => [
      h("div.panel-head", fleetHeading(fleet(), report.data?.asOf), uploaded.button()),
      report.data && cautions(report.data),
      h("div.columns.reversed", alerts.view(), systems.view()),
      schedule.view(),
      report.show((data) => [
        conditionsPanel(data),
        effectsPanel(fleet(), data, (system) => systemLink(fleet().fleet, system)),
        estimates(fleet(), data),
        livesPanel(data),
        h("div.cards", testsPanel(data), qualityPanel(data)),
        moved.view(data),
      ]),
      ahead.view(),
      uploaded.view(),
    ],
  };
}
