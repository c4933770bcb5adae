import { h } from "../shared/dom.js";
import { ago, capital, count, duration, inWords, labelOf, moment, names, percent, range } from "../shared/format.js";
import { badge, empty, kept, panel, search, select, time, toggle } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { act, button, choice } from "./act.js";
import { Resource, get, post } from "./api.js";
import { fleetLink, siteLink, systemLink } from "./links.js";
import { Paged } from "./paged.js";

const AT_ONCE = 6;
const PRESENT_MS = 4000;

const FILTERS = {
  all: ["All", {}],
  unhandled: ["Not handled", { handled: false }],
  critical: ["Critical", { severity: "critical" }],
  handled: ["Handled", { handled: true }],
};

// A message is sent when an alert changes, and the risk that these quote moves on meanwhile.
const QUOTING_RISK = ["SystemDown", "SystemAtRisk", "RedundancyLost"];

/**
 * The alerts that match `scope()`: those that fire, or every change. A system's own page gives `known()`, its report,
 * so that both show one figure.
 */
export function alertList(fleets, scope, known) {
  const filter = kept("alerts", { history: false, only: "all", search: "" });
  const resource = new Paged("alerts", AT_ONCE, async (page, signal) => {
    const { history, only, search: text } = filter;
    const narrowed = history ? { history } : { order: "attention", search: text.trim(), ...FILTERS[only][1] };
    return { history, ...(await get(["alerts"], { ...scope(), ...page, ...narrowed }, signal)) };
  });
  resource.backsOff = false;

  const narrow = (name) => (value) => {
    filter[name] = value;
    resource.restart();
  };

  // By the message's id, since a report that was read before the message is no newer than it.
  let reports = new Map();
  function reportsInSight() {
    const firing = known || resource.data?.history ? [] : (resource.data?.items ?? []);
    const reportOn = ({ fleet, system }) =>
      new Resource((signal) => get(["fleets", fleet, "systems", system], { limit: 1 }, signal), PRESENT_MS);
    reports = new Map(
      firing
        .filter(({ alert }) => QUOTING_RISK.includes(alert))
        .map((alert) => [alert.id, reports.get(alert.id) ?? reportOn(alert)]),
    );
    return [...reports.values()];
  }

  function presentOf(alert) {
    const report = known ? known() : reports.get(alert.id)?.fresh;
    const fleet = fleets().find(({ fleet: name }) => name === alert.fleet);
    return QUOTING_RISK.includes(alert.alert) && report && fleet ? presentSummary(alert, fleet, report) : null;
  }

  function list({ items, history, total, unhandled }) {
    const isNarrowed = filter.only !== "all" || filter.search.trim();
    if (items.length === 0) {
      const none = history ? "No alert on record" : isNarrowed ? "No firing alert matches" : "No alert is firing";
      return known ? h("p.quiet", `${none}.`) : empty(none);
    }
    return [
      !history && h("p.note", `${count(total)} ${isNarrowed ? "matching" : "firing"}, ${count(unhandled)} not handled`),
      h(
        "ul.entries",
        items.map((alert) => (history ? pastEntry(alert) : firingEntry(alert, presentOf(alert)))),
      ),
      resource.pager(total),
    ];
  }

  const options = Object.entries(FILTERS).map(([name, [text]]) => [name, text]);
  const periods = [
    [false, "Firing"],
    [true, "History"],
  ];
  const tools = () => [
    !known &&
      !filter.history && [
        search("Find an alert", filter.search, narrow("search")),
        select("Which alerts", filter.only, options, narrow("only")),
      ],
    toggle("Alerts to show", filter.history, periods, narrow("history")),
  ];
  return {
    resource,
    resources: () => [resource, ...reportsInSight()],
    view: () => panel({ title: "Alerts", tools: tools() }, resource.show(list)),
  };
}

function presentSummary(alert, { timeUnit }, { state, out: lost, tags, risk, riskForAlerts }) {
  // The alert is about to follow a state that has changed.
  if (risk?.probability == null || (state === "down") !== (alert.alert === "SystemDown")) {
    return null;
  }
  const label = (name) => labelOf({ tags }, name);
  const out = lost.map(label);
  const within = `of going down within ${duration(risk.horizon, timeUnit)}`;
  const best = risk.repairs?.find((repair) => repair.probability < risk.probability);
  const mark = alert.rejected && " This may be out of date, because a record about this system was rejected.";
  if (state === "down") {
    const back =
      best && ` Repairing ${label(best.component)} brings it back, at a risk of ${percent(best.probability)} ${within}.`;
    return [`Now ${names(out)} ${out.length === 1 ? "is" : "are"} out.`, back, mark];
  }
  const { probability, lower, upper } = riskForAlerts ?? risk;
  const assumption =
    probability === risk.withRepairs?.probability ? "repairs take as long as usual" : "the work ends on time";
  const causes = [
    risk.drivers?.[0]?.summary,
    out.length > 0 && `${names(out)} ${out.length === 1 ? "is" : "are"} out`,
  ].filter(Boolean);
  return [
    alert.alert === "RedundancyLost" && "One more failure takes it down. ",
    `Now ${causes.join(", and ") || "nothing is out"}: `,
    `${percent(probability)} chance (${range(lower, upper, percent)}) `,
    `${within}${riskForAlerts ? `, if ${assumption}` : ""}.`,
    best && !riskForAlerts && ` Repairing ${label(best.component)} lowers it to ${percent(best.probability)}.`,
    mark,
  ];
}

const LENGTHS = [
  ["1h", "An hour"],
  ["8h", "8 hours"],
  ["1d", "A day"],
  ["7d", "A week"],
  ["30d", "30 days"],
];

const handlingOf = ({ kind, by, until, note }) =>
  `${capital(kind)} by ${by}${until ? ` until ${moment(until)}` : ""}${note ? `: ${note}` : "."}`;

const keyOf = ({ fleet, system, site, alert, component }) => [fleet, system, site, alert, component].join("\n");

function whatChanged(before, now) {
  const changes = [
    now.startsAt !== before.startsAt && "It ended, and began again.",
    now.severity !== before.severity && `It is now ${now.severity === "warning" ? "a warning" : "critical"}.`,
    now.handling?.at !== before.handling?.at && (now.handling ? handlingOf(now.handling) : "It is open again."),
    String(now.out) !== String(before.out) && plainly(now.summary),
  ];
  return `Nothing was done, because the alert has changed. ${changes.filter(Boolean).join(" ")}`;
}

function handleButton(verb, done, shown) {
  const { fleet, system, site, component, alert } = shown;
  const about = `${inWords(alert)}, ${system ?? fleet ?? site}`;

  function ask() {
    let seen = shown;

    // Once the user has been told what changed, a second press acts on that.
    async function explain(error) {
      if (error.status === 404 || error.status === 412) {
        const { items } = await get(["alerts"], { fleet, system, site, limit: 1000 }, new AbortController().signal);
        const now = items.find((one) => keyOf(one) === keyOf(seen));
        error.message = now ? whatChanged(seen, now) : "Nothing was done, because the alert has ended.";
        seen = now ?? seen;
      }
      throw error;
    }

    act({
      title: `${verb}: ${about}`,
      fields: () => verb === "Shelve" && choice("Do not page for", "for", "8h", LENGTHS),
      verb: () => (seen === shown ? verb : `${verb} anyway`),
      async submit(values, signature) {
        const request = { fleet, system, site, component, alert, id: seen.id, ...values, ...signature };
        await post(["alerts", verb.toLowerCase()], {}, request).catch(explain);
        return `${done}: ${about}.`;
      },
    });
  }

  return button(verb, ask, about);
}

function subjectOf({ fleet, system, site }) {
  if (site != null) {
    return siteLink(site);
  }
  return system == null ? fleetLink(fleet) : systemLink(fleet, system);
}

const headOf = (alert, when) =>
  h(
    "div.entry-head",
    alert.status === "resolved" ? badge("good", "Resolved") : badge(alert.severity, capital(alert.severity)),
    h("strong", subjectOf(alert)),
    alert.system != null && h("span.quiet", alert.fleet),
    alert.flapping && badge("info", "Flapping"),
    h("span.when", when),
  );

const bodyOf = (alert, summary) => [
  h("p", h("strong", `${inWords(alert.alert)}. `), summary),
  alert.handling && h("p.quiet", handlingOf(alert.handling)),
];

const pastEntry = (alert) =>
  h("li", { key: alert.id }, headOf(alert, time(alert.time)), bodyOf(alert, plainly(alert.summary)));

// It keeps its element through its changes, and with it the focus.
function firingEntry(alert, present) {
  const asSent = [QUOTING_RISK.includes(alert.alert) && "When last sent: ", plainly(alert.summary)];
  return h(
    "li",
    { key: keyOf(alert) },
    headOf(alert, ["began ", time(alert.startsAt, null, ago(alert.startsAt))]),
    bodyOf(alert, present ?? asSent),
    h(
      "div.tools.small",
      alert.handling ? handleButton("Reopen", "Reopened", alert) : handleButton("Acknowledge", "Acknowledged", alert),
      handleButton("Shelve", "Shelved", alert),
    ),
  );
}
