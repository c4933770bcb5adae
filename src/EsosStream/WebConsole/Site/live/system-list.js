// Systems by falling risk, of one fleet or of all.

import { h } from "../shared/dom.js";
import { capital, names } from "../shared/format.js";
import { empty, kept, notice, panel, search, select } from "../shared/widgets.js";
import { STATES, systemsIn, systemsTable } from "../fleet/systems.js";
import { get } from "./api.js";
import { systemLink } from "./links.js";
import { Paged, merged } from "./paged.js";

const TYPING_MS = 200;

// Unknown risks come after known ones, and stopped systems last.
const rank = ({ risk, riskForAlerts }) => (risk ? ((riskForAlerts ?? risk).probability ?? -1) : -2);

export function systemList(fleets) {
  const filter = kept("systems", { search: "", state: "" });
  let typing;

  const resource = new Paged("systems", 10, async (page, signal) => {
    const asked = new Map(
      fleets()
        .filter((fleet) => systemsIn([fleet], filter.state) > 0)
        .map((fleet) => [fleet.fleet, fleet]),
    );
    const failed = new Map();
    const result = await merged([...asked.keys()], rank, page, async (name, fleetPage) => {
      try {
        const { items, next } = await get(
          ["fleets", name, "systems"],
          { ...fleetPage, search: filter.search.trim(), state: filter.state },
          signal,
        );
        return { items: items.map((system) => ({ ...system, fleet: asked.get(name) })), next };
      } catch (error) {
        // One fleet in trouble must not hide the others.
        failed.set(name, error);
        return { items: [], next: null };
      }
    });
    const [error] = failed.values();
    if (error && failed.size === asked.size) {
      throw error;
    }
    return { ...result, gap: error && `The systems of ${names([...failed.keys()])} are missing. ${error.message}` };
  });

  const narrow = (name, delay) => (value) => {
    filter[name] = value;
    clearTimeout(typing);
    typing = setTimeout(() => resource.restart(), delay);
  };

  function rows({ items }) {
    if (items.length === 0) {
      return systemsIn(fleets()) > 0
        ? empty("No system matches", "Try another name or state.")
        : firstEvent(fleets()[0]);
    }
    const label = ({ fleet, system }) => [
      systemLink(fleet.fleet, system),
      fleets().length > 1 && h("small", fleet.fleet),
    ];
    const total = filter.search.trim() ? null : systemsIn(fleets(), filter.state);
    return [systemsTable(items, label), resource.pager(total)];
  }

  return {
    resource,
    view: () =>
      panel(
        {
          title: "Systems by risk",
          tools: [
            search("Find a system", filter.search, narrow("search", TYPING_MS)),
            select(
              "State",
              filter.state,
              [["", "Any state"], ...STATES.map((state) => [state, capital(state)])],
              narrow("state", 0),
            ),
          ],
        },
        resource.show((page) => [page.gap && notice("warning", page.gap), rows(page)]),
      ),
  };
}

function firstEvent(fleet) {
  const event = { fleet: fleet?.fleet, system: "my-system", type: "started", time: "2026-01-01T00:00:00Z" };
  return empty(
    "No systems yet",
    "A system appears with its first event. " +
      "Load a log with esos import, or send events like this one to Kafka or to POST /api/v1/events:",
    h("code", JSON.stringify(event)),
  );
}
