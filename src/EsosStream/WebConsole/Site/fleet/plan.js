import { h } from "../shared/dom.js";
import { labelOf, labelsOf, names, number, percent } from "../shared/format.js";
import { table, unknown } from "../shared/widgets.js";

export const PLAN_NOTE = "By the fall in the chance of going down, times the consequence: the system's, or that of its sites.";

/** `name(item)` gives the first cell. */
export const planTable = (items, name) =>
  table(
    "Repairs, the best first",
    [
      { title: "System", kind: "name", cell: name },
      {
        title: "Repair",
        kind: "name",
        cell: (item) => [
          labelOf(item, item.component),
          item.with && h("small", `together with ${names(labelsOf(item, item.with))}`),
          item.dueBack != null && h("small", "already in hand"),
          item.sites?.map(({ site, before, after }) =>
            h("small", `${site}: from ${before === 1 ? "down" : percent(before)} to ${after === 1 ? "down" : percent(after)}`),
          ),
          item.reason && h("small", item.reason),
        ],
      },
      { title: "Before", kind: "number", cell: ({ before }) => (before === 1 ? "down" : percent(before)) },
      { title: "After", kind: "number", cell: ({ after }) => percent(after) },
      {
        title: "Benefit",
        kind: "number optional",
        cell: ({ benefit }) => (benefit == null ? unknown() : number(benefit, 2)),
      },
    ],
    items,
    ({ fleet, system, component }) => `${fleet}\n${system}\n${component}`,
  );
