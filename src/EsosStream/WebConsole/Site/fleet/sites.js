// What the console and the reports both show of sites.
import { h } from "../shared/dom.js";
import { duration, names, percent, range } from "../shared/format.js";
import { table, unknown } from "../shared/widgets.js";
import { meter, stateBadge } from "./systems.js";

function riskCell(site) {
  const { state, risk, riskForAlerts, timeUnit } = site;
  if (state === "down") {
    return h("span.quiet", "Down now");
  }
  const shown = riskForAlerts ?? risk;
  return risk.probability == null
    ? unknown(risk.reason)
    : meter(site, shown, `${range(shown.lower, shown.upper, percent)} within ${duration(risk.horizon, timeUnit)}`);
}

/** `name(site)` gives the first cell. */
export const sitesTable = (sites, name) =>
  table(
    "Sites, the riskiest first",
    [
      { title: "Site", kind: "name", cell: name },
      {
        title: "State",
        cell: ({ state, out }) => [stateBadge(state), out.length > 0 && h("small", `without ${names(out, 2)}`)],
      },
      { title: "Chance of going down", cell: riskCell },
      { title: "Likeliest way to fall", kind: "optional", cell: ({ cuts }) => names(cuts[0]?.members ?? []) },
    ],
    sites,
    ({ site }) => site,
  );

export const cutsTable = (cuts) =>
  table(
    "Ways to fall, the likeliest first",
    [
      { title: "By losing", kind: "name", cell: ({ members }) => names(members, 6) },
      { title: "Chance", kind: "number", cell: ({ probability }) => percent(probability) },
      { title: "Share", kind: "number", cell: ({ share }) => percent(share) },
    ],
    cuts,
  );
