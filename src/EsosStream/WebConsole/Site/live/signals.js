// One system's readings and warnings, drawn against its failures, and what sets its risk apart.
import { chart, guides, line, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { capital, duration, labelOf, moment, number, percent, plural, times } from "../shared/format.js";
import { Pages, empty, kept, panel, select } from "../shared/widgets.js";
import { Resource, get } from "./api.js";

const AT_ONCE = 4;
const SLOWLY_MS = 30_000;

const PERIODS = [
  ["", "Usual period"],
  ...[1, 7, 30, 365].map((days) => [`${days}d`, plural(days, "day")]),
];

export function driversPanel({ timeUnit }, system) {
  const { risk } = system;
  const chanceOf = ({ component, probability }) => `${labelOf(system, component)} ${percent(probability)}`;
  const drivers = risk?.drivers ?? [];
  const likeliest = (risk?.components ?? []).toSorted((a, b) => b.probability - a.probability).slice(0, AT_ONCE);
  return (
    drivers.length > 0 &&
    panel(
      { title: "What drives its risk" },
      h(
        "ul.entries",
        drivers.map(({ summary, ratio }) =>
          h("li", h("p", h("strong.worse", times(ratio)), ` the typical hazard, because ${summary}.`)),
        ),
      ),
      likeliest.length > 0 &&
        h(
          "p.quiet",
          `The chance of failing within ${duration(risk.horizon, timeUnit)}: `,
          `${likeliest.map(chanceOf).join(", ")}.`,
        ),
    )
  );
}

/** `timeline` is the resource that holds the system and a stretch of its events. */
export function signals(fleet, name, timeline) {
  const chosen = kept("signals", { period: "" });
  const pages = new Pages("readings and warnings", AT_ONCE);
  let hasAny = false;
  const resource = new Resource(async (signal) => {
    const answer = await get(["fleets", fleet().fleet, "systems", name, "signals"], { ...chosen }, signal);
    hasAny ||= answer.signals.length > 0;
    resource.restMs = hasAny ? 2000 : SLOWLY_MS;
    return answer;
  });

  function choose(period) {
    chosen.period = period;
    resource.reload();
  }

  function charts({ from, to, signals: all }) {
    const { system, items: events, next, cursors } = timeline.data;
    const driving = (system.risk?.drivers ?? []).map((driver) => driver.name);
    const groups = [...new Set(all.map(keyOf))]
      .map((key) => all.filter((series) => keyOf(series) === key))
      .toSorted(([a], [b]) => driving.includes(b.name) - driving.includes(a.name));
    const { items, pager } = pages.of(groups, ([first]) => first.name);
    const failures = events.filter(({ type, retracted }) => type === "failed" && !retracted);
    const isPartial = cursors.length > 0 || (next != null && Date.parse(events.at(-1).time) > Date.parse(from));
    return groups.length === 0
      ? empty("Nothing has come in this period")
      : [
          isPartial && h("p.note", "Only the failures in the stretch that the timeline shows are marked."),
          items.map((group) =>
            h(
              "div",
              { key: keyOf(group[0]) },
              h("h3", group[0].name, h("span.quiet", ` (${group[0].kind})`)),
              plot({ group, failures, from, to }, system),
            ),
          ),
          pager,
        ];
  }

  const view = () =>
    (hasAny || resource.error) &&
    panel(
      {
        title: "Readings and warnings",
        note: "Each dashed line is a failure, in the colour of its component.",
        tools: [pages.search("Find a signal"), select("Period", chosen.period, PERIODS, choose)],
      },
      resource.show(charts),
    );
  return { resource, view };
}

const keyOf = ({ kind, name }) => `${kind} ${name}`;

function plot(data, system) {
  const components = system.components.map(({ component }) => component);
  const nameOf = ({ component }) => labelOf(system, component) ?? "whole system";
  const { group, from, to } = data;
  const [{ name, kind }] = group;
  const isReading = kind === "reading";
  const failures = data.failures.filter(({ time }) => Date.parse(time) >= Date.parse(from));
  const look = ({ component }) => (component == null ? components.length : components.indexOf(component));

  function seriesOf(series, lane, colours) {
    const points = series.points.map(({ time, value }) => [Date.parse(time), isReading ? value : lane]);
    return line(look(series), colours, {
      name: isReading && nameOf(series),
      data: points,
      ...(isReading ? { showSymbol: points.length === 1 } : { type: "scatter" }),
    });
  }

  return chart({
    label: `${capital(kind)} ${name} from ${moment(from)} to ${moment(to)}, with ${plural(failures.length, "failure")}`,
    height: isReading ? 200 : 52 + 24 * group.length,
    zooms: true,
    data,
    options: (_, colours) => ({
      legend: isReading,
      grid: { top: isReading ? 48 : 22 },
      tooltip: tooltip("axis", (under) => [
        moment(new Date(under[0].value[0])),
        ...under.map(({ seriesIndex, dataIndex }) => {
          const { value } = group[seriesIndex].points[dataIndex];
          return [nameOf(group[seriesIndex]), isReading ? number(value) : plural(value, "warning")];
        }),
      ]),
      xAxis: { type: "time", min: Date.parse(from), max: Date.parse(to) },
      yAxis: {
        ...(isReading ? { scale: true, splitNumber: 3 } : { type: "category", inverse: true, data: group.map(nameOf) }),
        // One width for all, so that the charts' times line up.
        axisLabel: { width: 64, overflow: "truncate", align: "left", margin: 72 },
      },
      series: [
        ...group.map((series, lane) => seriesOf(series, lane, colours)),
        {
          type: "line",
          data: [],
          markLine: guides(
            colours,
            failures.map((failure) => ({
              xAxis: Date.parse(failure.time),
              text: failures.length <= AT_ONCE ? `${nameOf(failure)} failed` : "",
              color: colours.series[look(failure) % colours.series.length],
              position: isReading ? "end" : "start",
              // A recent failure's label would run off the chart.
              align: Date.parse(failure.time) > (Date.parse(from) + Date.parse(to)) / 2 ? "right" : "left",
            })),
          ),
        },
      ],
    }),
  });
}
