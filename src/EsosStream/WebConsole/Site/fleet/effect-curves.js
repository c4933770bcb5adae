// The hazard by date, by age and by time since something, each against its usual, with 95% bounds shaded.

import { band, chart, guides, line, tooltip } from "../shared/chart.js";
import { bounds, duration, moment, number, spanUnit, times } from "../shared/format.js";
import { extentOf } from "./ratios.js";

export function dateCurve(curve, timeUnit) {
  const elapsed = typeof curve[0].from === "number";
  return plot(curve, {
    label: "Hazard by date",
    say: (at) => moment(at, timeUnit),
    ...(elapsed ? spanAxis(curve, timeUnit, "from the start") : { x: Date.parse, xAxis: { type: "time" } }),
  });
}

export const ageCurve = (curve, timeUnit) =>
  plot(curve, {
    label: "Hazard by age",
    say: (age) => duration(age, timeUnit),
    ...spanAxis(curve, timeUnit, "of age"),
  });

export const leadCurve = (curve, timeUnit) =>
  plot(curve, {
    label: "Hazard by time ahead",
    against: "the usual",
    say: (ahead) => duration(ahead, timeUnit),
    ...spanAxis(curve, timeUnit, "ahead"),
  });

function spanAxis(curve, timeUnit, since) {
  const unit = spanUnit(curve.at(-1).to, timeUnit);
  return {
    x: (span) => span / unit.length,
    xAxis: { name: `${unit.name === "h" ? "hours" : unit.name} ${since}`, axisLabel: { showMaxLabel: false } },
  };
}

// Whole doublings, and at least one each way, so that a flat curve looks flat.
function doublingsOf(curve) {
  const [least, most] = extentOf(curve).map(Math.log2);
  const interval = Math.max(1, Math.ceil((most - least) / 5));
  return {
    min: interval * Math.min(-1, Math.floor(least / interval)),
    max: interval * Math.max(1, Math.ceil(most / interval)),
    interval,
  };
}

function plot(curve, { label, against = "its mean", say, x, xAxis }) {
  const [first, last] = [curve[0], curve.at(-1)];
  const points = [
    { ...first, at: x(first.from) },
    ...curve.map((each) => ({ ...each, at: (x(each.from) + x(each.to)) / 2 })),
    { ...last, at: x(last.to) },
  ];
  return chart({
    label: `${label}, against ${against}: ${times(first.ratio)} at first and ${times(last.ratio)} at ${say(last.to)}`,
    height: 200,
    data: curve,
    options: (_, colours) => ({
      tooltip: tooltip("axis", ([{ dataIndex }]) => {
        const point = points[dataIndex];
        return [
          `${say(point.from)} to ${say(point.to)}`,
          [`Against ${against}`, times(point.ratio)],
          ["Bounds", bounds(point)],
        ];
      }),
      xAxis: { ...xAxis, min: points[0].at, max: points.at(-1).at, splitNumber: 4 },
      yAxis: { ...doublingsOf(curve), format: (doublings) => `×${number(2 ** doublings)}` },
      series: [
        line(0, colours, {
          showSymbol: false,
          data: points.map(({ at, ratio }) => [at, Math.log2(ratio)]),
          markLine: guides(colours, [{ yAxis: 0, text: "" }]),
        }),
        band(
          points.map(({ at, lower, upper }) => [at, Math.log2(lower), Math.log2(upper)]),
          colours.accent,
        ),
      ],
    }),
  });
}
