// A card for each fleet: the state of its systems, its load sharing, and what else makes it fail.

import { h } from "../shared/dom.js";
import { capital, design, names } from "../shared/format.js";
import { Pages, empty } from "../shared/widgets.js";
import { CAUSES, isShown } from "../fleet/causes.js";
import { loadSharing } from "../fleet/load-sharing.js";
import { stateCounts } from "../fleet/systems.js";
import { Resource, get } from "./api.js";
import { fleetLink } from "./links.js";

const AT_ONCE = 4;

function otherCauses({ effects }) {
  const found = Object.keys(CAUSES)
    .filter((cause) => isShown(effects, cause))
    .map((cause) => CAUSES[cause].title.toLowerCase());
  return found.length > 0 && h("small", "Other causes found: ", h("strong", names(found, 5)));
}

export function fleetCards(fleets) {
  const estimates = new Map();
  const pages = new Pages("fleets", AT_ONCE);

  function estimatesOf({ fleet }) {
    if (!estimates.has(fleet)) {
      estimates.set(fleet, new Resource((signal) => get(["fleets", fleet, "estimates"], {}, signal), 5000));
    }
    return estimates.get(fleet);
  }

  // Cards keep their places while all are in sight. Otherwise the worst come first.
  function page() {
    const worstFirst = (a, b) => b.systems.down - a.systems.down || b.systems.degraded - a.systems.degraded;
    return pages.of(fleets().length > AT_ONCE ? fleets().toSorted(worstFirst) : fleets(), ({ fleet }) => fleet);
  }

  const card = (fleet) =>
    h(
      "section.panel.fleet-card",
      { key: fleet.fleet },
      h("div", h("h2", fleetLink(fleet.fleet)), h("small", capital(design(fleet)))),
      stateCounts(fleet.systems),
      estimatesOf(fleet).show((report) => [loadSharing(fleet, report, { brief: true }), otherCauses(report)]),
    );

  return {
    resources: () => page().items.map(estimatesOf),
    view() {
      const { items, pager } = page();
      return [
        fleets().length > AT_ONCE && h("div.panel-head", h("div.tools", pages.search("Find a fleet")), pager),
        h("div.cards.fleet-cards", items.map(card), items.length === 0 && empty("No fleet has that name")),
      ];
    },
  };
}
