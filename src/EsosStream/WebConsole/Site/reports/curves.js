import { chart, guides, line, tooltip } from "../shared/chart.js";
import { number } from "../shared/format.js";

/**
 * Lines of [x, y] points. `x` and `y` are axes, with a `name` and maybe a `format`. A line has a `name`, its `points`,
 * and maybe `dots` (markers without a line), `markers`, or a `tone` (the index of the line whose looks it takes).
 */
export function curves({ label, height = 300, x, y, lines, marks = [] }) {
  const shown = lines.filter((each) => each.points.length > 0);
  return chart({
    label,
    height,
    data: shown,
    options: (_, colours) => ({
      legend: shown.length > 1,
      grid: marks.some((mark) => "xAxis" in mark) && { top: shown.length > 1 ? 44 : 24 },
      tooltip: tooltip("axis", (points) => [
        `${x.name}: ${(x.format ?? number)(points[0].value[0])}`,
        ...points.map(({ seriesName, value }) => [seriesName, (y.format ?? number)(value[1])]),
      ]),
      xAxis: x,
      yAxis: y,
      series: shown.map(({ name, points, dots, markers, tone }, index) =>
        line(tone ?? index, colours, {
          name,
          data: points,
          ...(!markers && { symbol: "none" }),
          ...(dots && { type: "scatter", symbol: "emptyCircle", symbolSize: 11 }),
          ...(index === 0 && { markLine: guides(colours, marks) }),
        }),
      ),
    }),
  });
}

/** The items by `keyOf`, as [key, items] pairs in order of appearance. */
export const groups = (items, keyOf) =>
  [...new Set(items.map(keyOf))].map((key) => [key, items.filter((item) => keyOf(item) === key)]);
