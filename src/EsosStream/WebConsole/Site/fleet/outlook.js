import { h } from "../shared/dom.js";
import { count, duration, number, percent, plural, range } from "../shared/format.js";
import { empty, figures, notice, table } from "../shared/widgets.js";

const figure = (label, { expected, lower, upper }, format) => ({
  label,
  value: format(expected),
  detail: range(lower, upper, format),
});

export function outlookOf(outlook) {
  const { timeUnit, period, systems, failures, outages, unavailability, spares, components, reason } = outlook;
  if (!failures) {
    return empty("There is no outlook", reason);
  }

  const { repaired, median, within90 } = outlook.timeToRepair;
  const replacementCell = ({ replacement }) =>
    replacement
      ? [
          duration(replacement.age, timeUnit, 2),
          h("small", `saves ${percent(1 - replacement.cost / replacement.costToFailure)}`),
        ]
      : "when it fails";
  return [
    h("p.note", `For ${plural(systems, "running system")} over ${duration(period, timeUnit)}, with 95% bounds.`),
    reason && notice("info", reason),
    figures([
      figure("Failures", failures, number),
      figure("Outages", outages, number),
      figure("Time down", unavailability, percent),
      { label: "Spares", value: count(spares), detail: "enough 95 times in 100" },
      repaired > 0 && {
        label: "Half are repaired in",
        value: duration(median, timeUnit, 2),
        detail: `nine in ten in ${duration(within90, timeUnit, 2)}`,
      },
    ]),
    h(
      "div.grouped",
      table(
        "The outlook by component",
        [
          { title: "Component", kind: "name", cell: (row) => row.component },
          {
            title: "Failures",
            kind: "number",
            cell: ({ failures: own }) => `${number(own.expected)} (${range(own.lower, own.upper, number)})`,
          },
          { title: "Spares", kind: "number", cell: (row) => count(row.spares) },
          components.some((row) => row.replacement) && { title: "Replace", kind: "number", cell: replacementCell },
        ],
        components,
      ),
    ),
  ];
}
