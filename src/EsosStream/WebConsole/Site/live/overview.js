import { h } from "../shared/dom.js";
import { count, plural } from "../shared/format.js";
import { heading } from "../shared/widgets.js";
import { systemsIn } from "../fleet/systems.js";
import { actionList } from "./actions.js";
import { alertList } from "./alerts.js";
import { plan } from "./decisions.js";
import { feedHealth, rejectedEvents } from "./feed.js";
import { fleetCards } from "./fleet-cards.js";
import { siteList } from "./site.js";
import { systemList } from "./system-list.js";

export function overviewPage(fleets, status) {
  const sites = siteList();
  const cards = fleetCards(fleets);
  const systems = systemList(fleets);
  const alerts = alertList(fleets, () => ({}));
  const rejected = rejectedEvents();
  const repairs = plan();
  const actions = actionList(() => ({}));
  return {
    title: () => headline(fleets()),
    alerts: alerts.resource,
    resources: () => [
      ...alerts.resources(),
      ...[sites, systems, repairs, rejected, actions].map((part) => part.resource),
      ...cards.resources(),
    ],
    view: () => [
      heading(
        headline(fleets()),
        `Watching ${plural(systemsIn(fleets()), "system")} in ${plural(fleets().length, "fleet")}`,
      ),
      sites.view(),
      h("div.cards", alerts.view(), repairs.view()),
      systems.view(),
      cards.view(),
      h("div.cards", feedHealth(fleets(), status), rejected.view()),
      actions.view(),
    ],
  };
}

function headline(fleets) {
  const [down, degraded, healthy] = ["down", "degraded", "healthy"].map((state) => systemsIn(fleets, state));
  if (down > 0) {
    const others = degraded > 0 ? `, ${count(degraded)} degraded` : "";
    return `${plural(down, "system")} down${others}`;
  }
  if (degraded > 0) {
    return `${plural(degraded, "system")} degraded, none down`;
  }
  if (systemsIn(fleets, "unknown") > 0) {
    return `The state of ${plural(systemsIn(fleets, "unknown"), "system")} is unknown`;
  }
  if (healthy > 0) {
    return "No running system has a component out";
  }
  return systemsIn(fleets) > 0 ? "No system is running" : "Waiting for the first event";
}
