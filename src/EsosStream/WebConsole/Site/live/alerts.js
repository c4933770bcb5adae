import { h } from "../shared/dom.js";
import { ago, capital, inWords } from "../shared/format.js";
import { badge, empty, panel, time, toggle } from "../shared/widgets.js";
import { get } from "./api.js";
import { fleetLink, systemLink } from "./links.js";
import { Paged } from "./paged.js";

/** The alerts that match `scope()`: those that fire, or every change. */
export function alertList(scope) {
  let history = false;
  const resource = new Paged("alerts", 6, async (page, signal) => ({
    history,
    ...(await get(["alerts"], { ...scope(), ...page, history }, signal)),
  }));

  function choose(wanted) {
    history = wanted;
    resource.restart();
  }

  const list = (page) =>
    page.items.length > 0
      ? [h("ul.entries", page.items.map(entry)), resource.pager()]
      : empty(page.history ? "No alert on record" : "No alert is firing");

  return {
    resource,
    view: () =>
      panel(
        {
          title: "Alerts",
          tools: toggle(
            "Alerts to show",
            history,
            [
              [false, "Firing"],
              [true, "History"],
            ],
            choose,
          ),
        },
        resource.show(list),
      ),
  };
}

const entry = (alert) =>
  h(
    "li",
    { key: alert.id },
    h(
      "div.entry-head",
      alert.status === "resolved" ? badge("good", "Resolved") : badge(alert.severity, capital(alert.severity)),
      h("strong", alert.system == null ? fleetLink(alert.fleet) : systemLink(alert.fleet, alert.system)),
      alert.system != null && h("span.quiet", alert.fleet),
      h("span.when", time(alert.time, null, ago(alert.time))),
    ),
    h("p", h("strong", `${inWords(alert.alert)}. `), alert.summary),
  );
