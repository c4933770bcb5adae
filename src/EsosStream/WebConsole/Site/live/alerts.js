import { h } from "../shared/dom.js";
import { ago, capital, inWords } from "../shared/format.js";
import { badge, empty, panel, time, toggle } from "../shared/widgets.js";
import { act, button, choice } from "./act.js";
import { get, post } from "./api.js";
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
      ? [
          h(
            "ul.entries",
            page.items.map((alert) => entry(alert, !page.history)),
          ),
          resource.pager(),
        ]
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

const LENGTHS = [
  ["1h", "An hour"],
  ["8h", "8 hours"],
  ["1d", "A day"],
  ["7d", "A week"],
  ["30d", "30 days"],
];

function handleButton(verb, done, { fleet, system, component, alert }) {
  const about = `${inWords(alert)}, ${system ?? fleet}`;
  const ask = () =>
    act({
      title: `${verb}: ${about}`,
      fields: () => verb === "Shelve" && choice("Do not page for", "for", "8h", LENGTHS),
      verb: () => verb,
      async submit(values, signature) {
        await post(["alerts", verb.toLowerCase()], {}, { fleet, system, component, alert, ...values, ...signature });
        return `${done}: ${about}.`;
      },
    });
  return button(verb, ask, about);
}

const handlingOf = ({ kind, by, until, note }) =>
  h("p.quiet", `${capital(kind)} by ${by}`, until && [" until ", time(until)], note ? `: ${note}` : ".");

// A firing alert keeps its place through its changes, and with it the focus.
const entry = (alert, isFiring) =>
  h(
    "li",
    { key: isFiring ? [alert.fleet, alert.system, alert.alert, alert.component].join("\n") : alert.id },
    h(
      "div.entry-head",
      alert.status === "resolved" ? badge("good", "Resolved") : badge(alert.severity, capital(alert.severity)),
      h("strong", alert.system == null ? fleetLink(alert.fleet) : systemLink(alert.fleet, alert.system)),
      alert.system != null && h("span.quiet", alert.fleet),
      h("span.when", time(alert.time, null, ago(alert.time))),
    ),
    h("p", h("strong", `${inWords(alert.alert)}. `), alert.summary),
    alert.handling && handlingOf(alert.handling),
    isFiring &&
      h(
        "div.tools.small",
        alert.handling ? handleButton("Reopen", "Reopened", alert) : handleButton("Acknowledge", "Acknowledged", alert),
        handleButton("Shelve", "Shelved", alert),
      ),
  );
