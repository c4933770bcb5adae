// The product's point in one small chart: how much harder the components that remain are hit as others go out.

import { chart, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { count, levelName, number, plural } from "../shared/format.js";
import { empty } from "../shared/widgets.js";

const MOST_LEVELS = 4;

const times = (ratio) => (ratio == null ? "unknown" : `×${number(ratio, 2)}`);

export function climb(fleet, report) {
  const estimate = (row) => (fleet.orderRestricted ? row.restricted : row.unrestricted);
  const base = report.pooled[0] && estimate(report.pooled[0]);
  if (fleet.failsAt === 1) {
    return empty("No redundancy", "The first failure takes a system down, so there is no load to share.");
  }
  if (!base) {
    return empty("No hazard to compare with yet", "No component has failed while all the others were in.");
  }

  // A level without a failure has an estimate, but it is 0 or borrowed from its neighbour, and there are no bounds here
  // to say so.
  const steps = report.pooled.slice(0, MOST_LEVELS).map((row) => ({
    level: row.level,
    failures: row.failures,
    ratio: row.failures > 0 && estimate(row) ? estimate(row) / base : null,
  }));
  return h(
    "figure",
    h("figcaption", "Hazard of the components that are left"),
    chart({
      label:
        "Hazard against none out: " +
        steps.map((step) => `${times(step.ratio)} with ${levelName(step.level)}`).join(", "),
      height: 112,
      data: steps,
      options: (data, colours) => ({
        grid: { top: 20, right: 4 },
        tooltip: tooltip("item", ({ dataIndex }) => [
          levelName(data[dataIndex].level),
          ["Hazard, all components pooled", times(data[dataIndex].ratio)],
          ["Failures", count(data[dataIndex].failures)],
        ]),
        xAxis: {
          type: "category",
          data: data.map(
            (step) =>
              `${levelName(step.level)}\n` +
              (data.length > 3 && step.level > 1 ? count(step.failures) : plural(step.failures, "failure")),
          ),
          axisLabel: { interval: 0, fontSize: 11, margin: 5 },
        },
        yAxis: { show: false, max: "dataMax" },
        series: [
          {
            type: "bar",
            barMaxWidth: 56,
            emphasis: { disabled: true },
            data: data.map((step) => step.ratio ?? 0),
            itemStyle: { color: colours.accent, borderRadius: [3, 3, 0, 0] },
            label: {
              show: true,
              position: "top",
              distance: 3,
              color: colours.text,
              fontWeight: 600,
              formatter: ({ dataIndex }) => times(data[dataIndex].ratio),
            },
          },
        ],
      }),
    }),
  );
}
