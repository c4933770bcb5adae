// The fitted life of a new part under each family, and its probability plot.

import { chart, line, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { names, number, plural, range, share } from "../shared/format.js";
import { panel, table } from "../shared/widgets.js";

const FAMILIES = [
  ["Weibull", "weibull"],
  ["Lognormal", "lognormal"],
];
const MARKS = [1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.95, 0.999];

export const livesPanel = ({ fitted, timeUnit }) =>
  fitted.lives.length > 0 &&
  panel(
    {
      title: "How long a new part lasts",
      note:
        `In ${timeUnit}s of running with none out, with 95% bounds. A tenth of parts fail by B10. ` +
        "A lognormal's shape is its sigma, and its scale is its median. In the plot, a Weibull is a straight line.",
    },
    fitted.lives.map((life) =>
      h(
        "section.stack",
        { key: life.components[0] },
        h("h3", `${names(life.components)}: ${plural(life.failures, "failure")} with none out`),
        h("p", life.summary),
        fitsOf(life).length > 0 && [figures(life), life.plot.length > 1 && probabilityPlot(life, timeUnit)],
      ),
    ),
  );

const fitsOf = (life) => FAMILIES.filter(([, key]) => life[key]).map(([name, key]) => ({ name, key, ...life[key] }));

const bounded = (title, field) => ({
  title,
  kind: "number",
  cell: (fit) => [number(fit[field]), h("small", range(fit.bounds[field].lower, fit.bounds[field].upper, number))],
});

const figures = (life) =>
  table(
    `Life of ${names(life.components)}`,
    [
      { title: "Family", kind: "name", cell: (fit) => [fit.name, fit.key === life.family && h("small", "in use")] },
      bounded("Shape", "shape"),
      bounded("Scale", "scale"),
      bounded("Mean life", "meanLife"),
      bounded("B10", "b10"),
    ],
    fitsOf(life),
  );

const onPaper = (failed) => Math.log(-Math.log1p(-failed));

function roundAges(least, most) {
  const steps = most / least > 20 ? [1, 2, 5] : [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
  const first = Math.floor(Math.log10(least));
  const decades = Array.from({ length: Math.ceil(Math.log10(most)) - first + 1 }, (_, index) => 10 ** (first + index));
  return [least, ...decades.flatMap((decade) => steps.map((step) => step * decade)), most].filter(
    (age) => age >= least && age <= most,
  );
}

function probabilityPlot(life, timeUnit) {
  const { plot } = life;
  const [first, last] = [plot[0], plot.at(-1)];
  const marks = { customValues: MARKS.map(onPaper) };
  const points = (key) =>
    plot.map((point) => [point.age, point[key] > 0 && point[key] < 1 ? onPaper(point[key]) : null]);
  return chart({
    label:
      `Probability plot: ${share(first.observed)} have failed by ${number(first.age)} ${timeUnit}s, ` +
      `and ${share(last.observed)} by ${number(last.age)}`,
    height: 300,
    data: plot,
    options: (_, colours) => ({
      legend: true,
      tooltip: tooltip("axis", ([{ dataIndex }]) => [
        `Failed by ${number(plot[dataIndex].age)} ${timeUnit}s`,
        ["Observed", share(plot[dataIndex].observed)],
        ...fitsOf(life).map(({ name, key }) => [name, share(plot[dataIndex][key])]),
      ]),
      xAxis: {
        type: "log",
        name: `age in ${timeUnit}s`,
        min: first.age / 1.1,
        max: last.age * 1.1,
        axisLabel: { customValues: roundAges(first.age, last.age) },
      },
      yAxis: {
        min: onPaper(first.observed) - 0.5,
        max: onPaper(last.observed) + 0.5,
        axisLabel: marks,
        axisTick: { ...marks, show: false },
        format: (height) => share(-Math.expm1(-Math.exp(height))),
      },
      series: [
        { name: "Observed", type: "scatter", symbolSize: 6, color: colours.text, data: points("observed") },
        ...fitsOf(life).map(({ name, key }, index) =>
          line(index, colours, { name, symbol: "none", data: points(key) }),
        ),
      ],
    }),
  });
}
