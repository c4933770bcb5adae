import { h } from "../shared/dom.js";
import { design, names, zone } from "../shared/format.js";
import { empty, heading, notice, time } from "../shared/widgets.js";
import { componentsPanel } from "../fleet/components.js";
import { stateBadge } from "../fleet/systems.js";
import { alertList } from "./alerts.js";
import { get } from "./api.js";
import { fleetLink } from "./links.js";
import { outlook, repairsPanel } from "./outlook.js";
import { Paged } from "./paged.js";
import { recordPanel } from "./record.js";
import { timeline } from "./timeline.js";

const EVENTS_AT_ONCE = 200;

export function systemPage(fleet, name) {
  const resource = new Paged("the timeline", EVENTS_AT_ONCE, async (page, signal) => {
    const system = await get(["fleets", fleet().fleet, "systems", name], page, signal);
    return { system, ...system.timeline };
  });
  const alerts = alertList(() => ({ fleet: fleet().fleet, system: name }));
  const history = timeline(resource);

  function subtitle(system) {
    const verb = system.out.length === 1 ? "is" : "are";
    const nothingOut = system.doubts ? "No component is known to be out" : "Every component is in";
    const out = system.out.length === 0 ? nothingOut : `${names(system.out, 6)} ${verb} out`;
    return [
      `${out}. This system of `,
      fleetLink(fleet().fleet),
      ` is ${design(system)}. As of `,
      time(system.asOf),
      ` (${zone()}).`,
    ];
  }

  function view() {
    if (resource.error?.status === 404) {
      return [
        heading(name),
        empty(
          "This fleet has no such system",
          "A system appears with its first event. See those of ",
          fleetLink(fleet().fleet),
          ".",
        ),
      ];
    }
    const system = resource.data?.system;
    return [
      heading([name, " ", system && stateBadge(system.state)], system && subtitle(system)),
      resource.show(() => [
        system.doubts && notice("warning", `Its state may be out of date. ${system.doubts.join(" ")}`),
        componentsPanel(fleet(), system),
        h("div.columns", outlook(fleet(), system), repairsPanel(fleet(), system)),
        recordPanel(fleet(), system),
        history.lanes(fleet(), system),
        h("div.columns", history.events(fleet()), alerts.view()),
      ]),
    ];
  }

  return { title: () => name, resources: () => [resource, alerts.resource], view };
}
