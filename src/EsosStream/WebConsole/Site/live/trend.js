// How one component's estimates have moved as events came in.

import { band, chart, line, tooltip } from "../shared/chart.js";
import { levelName, moment, range } from "../shared/format.js";
import { empty, panel, redraw, select } from "../shared/widgets.js";
import { scaleOf } from "../fleet/scale.js";
import { Resource, get } from "./api.js";

const MOST_LEVELS = 5;
const MOST_ROWS = 20_000;

export function trend(fleet) {
  let chosen;
  const resource = new Resource((signal) => {
    // Every snapshot holds every cell, so a large design gets fewer of them.
    const limit = Math.max(5, Math.min(200, Math.floor(MOST_ROWS / (fleet().components.length * fleet().failsAt))));
    return get(["fleets", fleet().fleet, "estimates", "history"], { limit }, signal);
  }, 10_000);

  function choose(component) {
    chosen = component;
    redraw();
  }

  return {
    resource,
    view(report) {
      const { components, orderRestricted } = fleet();
      const component = chosen ?? components[0];
      return panel(
        {
          title: "How the estimates moved",
          note: `${orderRestricted ? "Restricted" : "Unrestricted"} estimates, with their 95% bounds shaded.`,
          tools: select(
            "Component",
            component,
            components.map((name) => [name, name]),
            choose,
          ),
        },
        resource.show(({ items }) =>
          plot(component, [...items.toReversed(), report], scaleOf(report, component), orderRestricted),
        ),
      );
    },
  };
}

function plot(component, snapshots, scale, orderRestricted) {
  const points = [
    ...new Map(
      snapshots.filter(({ asOf }) => asOf != null).map(({ asOf, estimates }) => [Date.parse(asOf), estimates]),
    ),
  ]
    .sort(([a], [b]) => a - b)
    .map(([at, estimates]) => ({
      at,
      levels: estimates
        .filter((row) => row.component === component && row.level <= MOST_LEVELS)
        .map((row) =>
          orderRestricted
            ? { level: row.level, value: row.restricted, lower: row.lower, upper: row.upper }
            : { level: row.level, value: row.unrestricted, lower: row.unrestrictedLower, upper: row.unrestrictedUpper },
        ),
    }));
  if (points.length < 2 || points.every((point) => point.levels.every(({ value }) => value == null))) {
    return empty("No history yet", "The service keeps a snapshot from time to time; the first ones will show here.");
  }

  const { scaled } = scale;
  const levels = points.at(-1).levels.map(({ level }) => ({
    level,
    cells: points.map(({ at, levels: all }) => ({ at, ...all.find((cell) => cell.level === level) })),
  }));
  const highest = (field) => scaled(Math.max(...levels.flatMap(({ cells }) => cells.map((cell) => cell[field] ?? 0))));
  // The first bounds can be so wide as to flatten the lines.
  const ceiling = Math.min(1.05 * highest("upper"), 2.5 * highest("value")) || undefined;
  return chart({
    label:
      `Estimates of ${component} over time, from ${moment(new Date(points[0].at))}; ` +
      "the latest are in the tables above",
    height: 300,
    data: { points, unit: scale.unit },
    options: (_, colours) => ({
      legend: true,
      tooltip: tooltip("axis", ([{ dataIndex }]) => [
        moment(new Date(points[dataIndex].at)),
        ...points[dataIndex].levels.map(({ level, value, lower, upper }) => [
          levelName(level),
          `${scale.format(value)}${lower == null ? "" : ` (${range(lower, upper, scale.format)})`}`,
        ]),
      ]),
      xAxis: { type: "time" },
      yAxis: { name: scale.unit, min: 0, max: ceiling, axisLabel: { showMaxLabel: false } },
      series: [
        ...levels.map(({ level, cells }, index) =>
          line(index, colours, {
            name: levelName(level),
            symbol: "none",
            data: cells.map(({ at, value }) => [at, scaled(value)]),
          }),
        ),
        ...levels.map(({ cells }, index) =>
          band(
            cells
              .filter((cell) => cell.upper != null)
              .map(({ at, lower, upper }) => [at, scaled(lower), scaled(upper)]),
            colours.series[index],
          ),
        ),
      ],
    }),
  });
}
