// What happened to one system: when each component was out, and every event with what became of it.

import { chart, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { capital, duration, labelOf, labelsOf, moment, names, plural } from "../shared/format.js";
import { Pages, badge, empty, panel, redraw, table, time, toggle } from "../shared/widgets.js";
import { stateBadge } from "../fleet/systems.js";

const MOST_LANES = 16;

/** `resource` holds a stretch of the timeline, newest first. `record()` and `change(event)` give buttons. */
export function timeline(resource, record, change) {
  const pages = new Pages("events", 10);
  let onlyUncounted = false;

  function choose(wanted) {
    onlyUncounted = wanted;
    pages.reset();
    redraw();
  }

  const partial = () => resource.data.next != null || resource.data.cursors.length > 0;

  function lanesPanel(fleet, system) {
    const { items: events, cursors } = resource.data;
    return (
      events.length > 0 &&
      panel(
        {
          title: "Timeline",
          note: partial() && `A stretch of ${plural(events.length, "event")}. The next page goes further back.`,
          tools: resource.pager(),
        },
        h(
          "ul.key",
          h("li.running", "In, or running"),
          events.some(({ standby }) => standby) && h("li.standby", "Standing by"),
          h("li.out", "Out, or down"),
          h("li.stopped", "Stopped"),
          h("li.counted", "Counted failure"),
          h("li.uncounted", "Event not counted"),
        ),
        lanes(fleet, system, events, cursors.length === 0 ? system.asOf : events[0].time),
      )
    );
  }

  function eventsPanel(fleet, system) {
    const events = resource.data.items;
    if (events.length === 0) {
      return panel(
        { title: "Events", tools: record() },
        empty("No events yet", "The fleet file lists this system, so it counts as running since observation began."),
      );
    }
    const uncounted = events.filter(isUncounted);
    const { items, pager } = pages.of(onlyUncounted ? uncounted : events);
    const choices = [
      [false, `All (${events.length})`],
      [true, `Not counted (${uncounted.length})`],
    ];
    // A stated end has no version: it is changed through the event that states it.
    const tools = (event) => event.version && change(event);
    return panel(
      {
        title: partial() ? "Events of this stretch" : "Events",
        tools: [record(), toggle("Events to show", onlyUncounted, choices, choose)],
      },
      items.length === 0 ? empty("Every event counted") : eventTable(fleet, system, items, tools),
      pager,
    );
  }

  return { lanes: lanesPanel, events: eventsPanel };
}

const isUncounted = (event) => event.reason != null || event.retracted;

const eventName = ({ timeUnit }, system, event) =>
  (event.component == null ? capital(event.type) : `${labelOf(system, event.component)} ${event.type}`) +
  (event.failedToStart ? " to start" : "") +
  (event.age > 0 ? `, aged ${duration(event.age, timeUnit)}` : "");

const eventTable = (fleet, system, events, change) =>
  table(
    "Events, newest first",
    [
      { title: "Time", cell: (event) => time(event.time) },
      {
        title: "Event",
        kind: "name",
        // The buttons stand under it, so that a phone shows them.
        cell: (event) => [h(event.retracted ? "s" : "span", eventName(fleet, system, event)), change(event)],
      },
      {
        title: "Afterwards",
        kind: "optional",
        cell: ({ state, out }) =>
          state &&
          h(
            "div.badges",
            stateBadge(state),
            out.length > 0 && h("span.quiet", `${names(labelsOf(system, out), 2)} out`),
          ),
      },
      {
        title: "In the estimates",
        cell: (event) =>
          isUncounted(event)
            ? [badge("warning", event.retracted ? "Retracted" : "Not counted"), h("small", event.reason)]
            : event.counted && "Counted",
      },
    ],
    events,
  );

/** The stretches over which `kindAfter(event)` stays the same, from events that are oldest first. */
function stretches(events, end, kindAfter) {
  const changes = events.filter((event, index) => index === 0 || kindAfter(event) !== kindAfter(events[index - 1]));
  return changes.map((event, index) => ({
    kind: kindAfter(event),
    from: Date.parse(event.time),
    to: Date.parse(changes[index + 1]?.time ?? end),
  }));
}

// Long names tend to differ at their ends.
function shortened(name) {
  const letters = [...name];
  return letters.length <= 20 ? name : `${letters.slice(0, 9).join("")}…${letters.slice(-10).join("")}`;
}

function lanes(fleet, system, newestFirst, end) {
  const events = newestFirst.toReversed();
  const standing = events.filter((event) => !event.retracted && event.state);
  const involved = new Set(events.flatMap((event) => [event.component, ...(event.out ?? [])]));
  const components = system.components
    .map(({ component }) => component)
    .filter((component) => system.components.length <= MOST_LANES || involved.has(component));
  const rows = [
    {
      name: "System",
      bars: stretches(standing, end, ({ state }) => (state === "down" || state === "stopped" ? state : "running")),
    },
    ...components.map((name) => ({
      name: labelOf(system, name),
      age: system.ages?.[name],
      bars: stretches(standing, end, (event) => componentKind(name, event)),
    })),
  ];
  const bars = rows.flatMap((row, lane) => row.bars.map((bar) => ({ ...bar, lane })));
  const marks = events
    .filter((event) => event.counted || isUncounted(event))
    .map((event) => ({ event, lane: components.indexOf(event.component) + 1 }));

  return chart({
    label: "When the system was down and each component was out. The events are listed in the table below.",
    height: 44 + 34 * rows.length,
    zooms: true,
    data: { rows, marks },
    options: (_, colours) => ({
      grid: { top: 4 },
      tooltip: tooltip("item", ({ seriesIndex, dataIndex }) => {
        if (seriesIndex === 1) {
          const { event } = marks[dataIndex];
          return [
            eventName(fleet, system, event),
            ["At", moment(event.time)],
            event.reason != null && ["Not counted", event.reason],
          ];
        }
        const { lane, kind, from, to } = bars[dataIndex];
        return [
          `${rows[lane].name}: ${kind}`,
          ["From", moment(new Date(from))],
          ["For", duration((to - from) / 1000, "second")],
        ];
      }),
      xAxis: {
        type: "time",
        min: Date.parse(events[0].time),
        max: Math.max(Date.parse(end), Date.parse(events[0].time) + 1000),
        splitLine: { show: true, lineStyle: { color: colours.line } },
      },
      yAxis: {
        type: "category",
        inverse: true,
        splitLine: { show: false },
        data: rows.map(
          ({ name, age }) => `${shortened(name)}${age == null ? "" : `\naged ${duration(age, fleet.timeUnit)}`}`,
        ),
        axisLabel: { interval: 0, color: colours.text, hideOverlap: false, margin: 12 },
      },
      series: [
        {
          type: "custom",
          clip: true,
          data: bars.map(({ from, to, lane }) => [from, to, lane]),
          encode: { x: [0, 1], y: 2 },
          renderItem: ({ dataIndex }, api) => barShape(bars[dataIndex], api, colours),
        },
        {
          type: "scatter",
          z: 5,
          emphasis: { disabled: true },
          data: marks.map(({ event, lane }) => ({
            value: [Date.parse(event.time), lane],
            symbol: event.counted ? "circle" : "triangle",
            symbolSize: event.counted ? 9 : 13,
            itemStyle: {
              color: event.counted ? colours.text : colours.warning,
              borderColor: colours.surface,
              borderWidth: 1,
              opacity: 1,
            },
          })),
        },
      ],
    }),
  });
}

function componentKind(name, { state, out, standby }) {
  if (out.includes(name)) {
    return "out";
  }
  if (state === "stopped") {
    return state;
  }
  return standby?.includes(name) ? "standby" : "in";
}

// Out is thick, in is thin, standby a hairline and stopped hollow, so that the colours only repeat the shapes.
function barLook(kind, colours) {
  switch (kind) {
    case "out":
    case "down":
      return { height: 18, style: { fill: colours.critical } };
    case "stopped":
      return { height: 10, style: { fill: colours.surface, stroke: colours.quiet, lineWidth: 1, lineDash: [3, 2] } };
    case "standby":
      return { height: 1, style: { fill: colours.quiet } };
    default:
      return { height: 4, style: { fill: colours.idle } };
  }
}

function barShape({ kind, from, to, lane }, api, colours) {
  const [left, y] = api.coord([from, lane]);
  const [right] = api.coord([to, lane]);
  const { height, style } = barLook(kind, colours);
  return {
    type: "rect",
    shape: { x: left, y: y - height / 2, width: Math.max(2, right - left), height },
    style,
    emphasisDisabled: true,
  };
}
