// The one place that talks to ECharts: a chart's life, its look, and the parts that several charts share.

import { h, render } from "./dom.js";
import { number } from "./format.js";
import { palette } from "./theme.js";

const SLIDER = 32;

const charts = new Map();
const sizes = new ResizeObserver((entries) => entries.forEach(({ target }) => charts.get(target)?.instance.resize()));

addEventListener("themechange", () => charts.forEach(draw));

/**
 * `options(data, colours)` gives the ECharts option, and runs again only when the data or the theme change.
 * `label` says what the chart shows to those who cannot see it. One that `zooms` has a slider under its x axis.
 */
export function chart({ label, height, data, options, zooms }) {
  return h("div.chart", {
    role: "img",
    "aria-label": label,
    style: { height: `${height + (zooms ? SLIDER : 0)}px` },
    drawn(element) {
      if (!charts.has(element)) {
        charts.set(element, { instance: echarts.init(element, null, { renderer: "svg" }) });
        sizes.observe(element);
      }
      const known = charts.get(element);
      const signature = JSON.stringify(data);
      if (known.signature !== signature) {
        draw(Object.assign(known, { signature, data, options, zooms }));
      }
    },
    removed(element) {
      sizes.unobserve(element);
      charts.get(element).instance.dispose();
      charts.delete(element);
    },
  });
}

// New data leave the reader at the stretch that they chose.
function slider(instance, colours) {
  const { start = 0, end = 100, startValue, endValue } = instance.getOption()?.dataZoom?.[0] ?? {};
  return {
    ...(start > 0 && { startValue }),
    ...(end < 100 && { endValue }),
    type: "slider",
    filterMode: "none",
    height: SLIDER - 12,
    bottom: 6,
    showDetail: false,
    showDataShadow: false,
    brushSelect: false,
    borderColor: colours.line,
  };
}

function draw({ instance, data, options, zooms }) {
  const colours = palette();
  const option = options(data, colours);
  instance.setOption(
    {
      animation: false,
      color: colours.series,
      textStyle: { fontFamily: colours.font },
      ...option,
      dataZoom: zooms ? slider(instance, colours) : undefined,
      grid: {
        left: 4,
        right: 16,
        top: option.legend ? 36 : 10,
        bottom: 4 + (zooms ? SLIDER : 0),
        outerBoundsMode: "same",
        outerBoundsContain: "all",
        ...option.grid,
      },
      legend: {
        show: Boolean(option.legend),
        type: "scroll",
        top: 0,
        left: 0,
        itemWidth: 28,
        selectedMode: false,
        textStyle: { color: colours.text },
        pageTextStyle: { color: colours.quiet },
        pageIconColor: colours.text,
        // A line without markers has none in the legend either.
        data: option.series
          .filter(({ name }) => name)
          .map(({ name, symbol }) => ({ name, itemStyle: symbol === "none" ? { opacity: 0 } : {} })),
      },
      tooltip: option.tooltip && {
        confine: true,
        backgroundColor: colours.surface,
        borderColor: colours.line,
        textStyle: { color: colours.text, fontSize: 13 },
        ...option.tooltip,
      },
      xAxis:
        option.xAxis && axis(option.xAxis, colours, { nameLocation: "middle", nameGap: 28, splitLine: { show: false } }),
      yAxis: option.yAxis && axis(option.yAxis, colours, {
        nameTextStyle: { color: colours.quiet, align: "left" },
        axisLine: { show: false },
      }),
    },
    { notMerge: true },
  );
}

const LABELS = {
  value: (value) => number(value),
  log: (value) => number(value),
  time: {
    year: "{yyyy}",
    month: "{MMM} {yyyy}",
    day: "{d} {MMM}",
    hour: "{HH}:{mm}",
    minute: "{HH}:{mm}",
    second: "{HH}:{mm}:{ss}",
    millisecond: "{HH}:{mm}:{ss}.{SSS}",
  },
};

function axis({ format, axisLabel, ...given }, colours, defaults) {
  const type = given.type ?? "value";
  return {
    type,
    axisTick: { show: false },
    axisLine: { onZero: false, lineStyle: { color: colours.idle } },
    splitLine: { lineStyle: { color: colours.line } },
    nameTextStyle: { color: colours.quiet },
    ...defaults,
    ...given,
    axisLabel: {
      color: colours.quiet,
      lineHeight: 14,
      hideOverlap: true,
      formatter: format ?? LABELS[type],
      ...axisLabel,
    },
  };
}

/**
 * A tooltip from `describe(point)`, which returns a title and [name, value] rows. ECharts would parse a string
 * as markup, so it is given elements.
 */
export function tooltip(trigger, describe) {
  return {
    trigger,
    formatter(point) {
      const [title, ...rows] = describe(point);
      const box = document.createElement("div");
      render(
        box,
        h(
          "div.tip",
          h("strong", title),
          rows.filter(Boolean).map(([name, value]) => h("div", h("span", name), h("span", value))),
        ),
      );
      return box;
    },
  };
}

const SYMBOLS = ["circle", "rect", "triangle", "diamond"];
const DASHES = ["solid", "dashed", "dotted", [10, 3, 2, 3], [12, 6]];

/** The index-th line of a chart. Lines differ in dashes and markers as well as in colour. */
export function line(index, colours, series) {
  const color = colours.series[index % colours.series.length];
  return {
    type: "line",
    symbol: SYMBOLS[index % SYMBOLS.length],
    symbolSize: 7,
    emphasis: { disabled: true },
    itemStyle: { color },
    lineStyle: { color, width: 2, type: DASHES[index % DASHES.length] },
    ...series,
  };
}

/** The area between lower and upper, from [x, lower, upper] points. */
export function band(points, color) {
  return {
    type: "custom",
    silent: true,
    clip: true,
    z: 1,
    data: points,
    encode: { x: 0, y: [1, 2] },
    tooltip: { show: false },
    renderItem: ({ dataIndex }, api) =>
      dataIndex > 0
        ? null
        : {
            type: "polygon",
            shape: {
              points: [
                ...points.map(([x, lower]) => [x, lower]),
                ...points.map(([x, , upper]) => [x, upper]).reverse(),
              ].map(api.coord),
            },
            style: { fill: color, opacity: 0.16 },
          },
  };
}

/** Error bars from [x, lower, upper] points. One that passes `ceiling`, or has no upper end, ends in an arrow. */
export function whiskers(points, color, ceiling = Infinity) {
  const open = points.map(([, , upper]) => upper == null || upper > ceiling);
  const data = points.map(([x, lower, upper], index) => [x, lower, open[index] ? ceiling : upper]);
  return {
    type: "custom",
    silent: true,
    z: 1,
    data,
    encode: { x: 0, y: [1, 2] },
    tooltip: { show: false },
    renderItem({ dataIndex }, api) {
      const [at, lower, upper] = data[dataIndex];
      const [x, bottom] = api.coord([at, lower]);
      const [, top] = api.coord([at, upper]);
      const barb = open[dataIndex] ? top + 6 : top;
      return {
        type: "polyline",
        shape: {
          points: [
            [x - 5, bottom],
            [x + 5, bottom],
            [x, bottom],
            [x, top],
            [x - 5, barb],
            [x, top],
            [x + 5, barb],
          ],
        },
        style: { stroke: color, fill: null, lineWidth: 1.5, opacity: 0.6 },
      };
    },
  };
}

/** Labelled reference lines, each with `xAxis` or `yAxis`, for a series' `markLine`. */
export function guides(colours, lines) {
  return {
    silent: true,
    symbol: "none",
    // Left to itself, ECharts rounds a line's position to two decimals.
    precision: -1,
    data: lines.map(({ text, color = colours.quiet, position, align, ...where }) => ({
      ...where,
      lineStyle: { color, type: "dashed", width: 1 },
      label: {
        formatter: () => text,
        color,
        position: position ?? ("xAxis" in where ? "end" : "insideEndTop"),
        ...(align && { align }),
      },
    })),
  };
}
