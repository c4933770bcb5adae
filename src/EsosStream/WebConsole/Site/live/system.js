import { h } from "../shared/dom.js";
import { design, labelsOf, names, zone } from "../shared/format.js";
import { empty, heading, notice, time } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { componentsPanel } from "../fleet/components.js";
import { stateBadge } from "../fleet/systems.js";
import { actionList } from "./actions.js";
import { alertList } from "./alerts.js";
import { get } from "./api.js";
import { systemSchedule } from "./decisions.js";
import { editing } from "./editing.js";
import { fleetLink } from "./links.js";
import { Paged } from "./paged.js";
import { pastRisk } from "./past-risk.js";
import { recordPanel } from "./record.js";
import { systemRejections } from "./rejected.js";
import { repairsPanel, riskPanel } from "./risk.js";
import { driversPanel, signals } from "./signals.js";
import { timeline } from "./timeline.js";
import { whatIf } from "./what-if.js";

const EVENTS_AT_ONCE = 200;

export function systemPage(fleet, name) {
  const resource = new Paged("the timeline", EVENTS_AT_ONCE, async (page, signal) => {
    const system = await get(["fleets", fleet().fleet, "systems", name], page, signal);
    return { system, ...system.timeline };
  });
  const scope = () => ({ fleet: fleet().fleet, system: name });
  const alerts = alertList(
    () => [fleet()],
    scope,
    () => resource.fresh?.system,
  );
  const actions = actionList(scope);
  const detail = () => resource.data.system;
  const rejections = systemRejections(scope);
  const editor = editing(fleet, name, detail);
  const supposed = whatIf(fleet, name);
  const schedule = systemSchedule(fleet, name, detail);
  const history = timeline(resource, editor.record, (event) => schedule.changeJobOf(event) || editor.change(event));
  const sensed = signals(fleet, name, resource);
  const past = pastRisk(fleet, name);

  function subtitle(system) {
    const verb = system.out.length === 1 ? "is" : "are";
    const nothingOut = system.doubts ? "No component is known to be out" : "Every component is in";
    const out = system.out.length === 0 ? nothingOut : `${names(labelsOf(system, system.out), 6)} ${verb} out`;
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
      alerts.view(),
      resource.show(() => [
        system.doubts && notice("warning", `Its state may be out of date. ${plainly(system.doubts.join(" "))}`),
        rejections.view(system),
        componentsPanel(fleet(), system),
        driversPanel(fleet(), system),
        h("div.columns", riskPanel(fleet(), system), repairsPanel(fleet(), system)),
        sensed.view(),
        supposed.view(system),
        schedule.view(),
        recordPanel(fleet(), system),
        past.view(system),
        history.lanes(fleet(), system),
        history.events(fleet(), system),
        actions.view(),
      ]),
    ];
  }

  const resources = () => [
    resource,
    ...[alerts, sensed, schedule, past, actions].map((part) => part.resource),
    ...(resource.data?.system.rejected ? [rejections.resource] : []),
    ...supposed.resources(),
  ];
  return { title: () => name, alerts: alerts.resource, resources, view };
}
