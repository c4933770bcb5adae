// The tables and plots of the paper's sections 4.1 and 4.2, beside what it prints.

import { chart, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { number, plural, share } from "../shared/format.js";
import { panel, table } from "../shared/widgets.js";
import { curves, groups } from "./curves.js";
import { densityCard, meanAndSd } from "./spread.js";

const bySystems = (points) => groups(points, (point) => point.systems);

export const paperView =
  ({ table3, table4, existence, biasByFactor, biasByTwoFactors }) =>
  () => [
    panel(
      {
        title: "Restricted against unrestricted estimates",
        note: "Component 1 of a 3-out-of-4 system, from 25 systems, with the true multipliers 2, 2.5 and 2.75.",
      },
      h(
        "div.cards.densities",
        table3.filter((cell) => cell.simulated.density).map((cell) => densityCard(cell.simulated)),
      ),
    ),
    h("div.cards", biasPlot(biasByFactor), existencePlot(existence)),
    h(
      "div.cards",
      biasMap(biasByTwoFactors, "Bias when the two steps differ"),
      biasMap(
        biasByTwoFactors.filter(({ p1, p2 }) => p1 >= 1 && p2 >= 1),
        "The same, where the restriction holds",
      ),
    ),
    panel(
      {
        title: "Table 3",
        note:
          "Mean (standard deviation). The paper does not give the other components' multipliers, " +
          "so only the pattern can agree.",
      },
      table(
        "Table 3",
        [
          { title: "Systems", cell: (cell) => cell.systems },
          { title: "Level", cell: (cell) => cell.simulated.level },
          { title: "True value", kind: "number", cell: (cell) => number(cell.simulated.truth) },
          { title: "Restricted", kind: "number", cell: (cell) => meanAndSd(cell.simulated) },
          { title: "Restricted, published", kind: "number", cell: (cell) => meanAndSd(cell.published) },
          { title: "Unrestricted", kind: "number", cell: (cell) => meanAndSd(cell.simulated.unrestricted) },
          { title: "Unrestricted, published", kind: "number", cell: (cell) => meanAndSd(cell.publishedUnrestricted) },
        ],
        table3,
      ),
    ),
    panel(
      {
        title: "Table 4",
        note:
          "Mean (standard deviation) of the restricted estimates. " +
          "Level 3 of 5 or 10 systems has so heavy a tail that neither figure settles.",
      },
      table(
        "Table 4",
        [
          { title: "Factor p", cell: ([first]) => number(first.factor) },
          { title: "Systems", cell: ([first]) => first.systems },
          ...[0, 1, 2].map((index) => ({
            title: `Level ${index + 1}`,
            kind: "number",
            cell: (levels) => beside(meanAndSd(levels[index].simulated), meanAndSd(levels[index].published)),
          })),
          {
            title: "Exists",
            kind: "number",
            cell: ([first]) => beside(share(first.simulated.exists), share(first.published.exists)),
          },
        ],
        groups(table4, (cell) => `${cell.factor} ${cell.systems}`).map(([, levels]) => levels),
      ),
    ),
  ];

const beside = (simulated, published) => [simulated, h("small", "published: ", published)];

const biasPlot = (points) =>
  panel(
    {
      title: "Bias when hazards rise, or fall",
      note: "Each level's multiplier is p times the one before. Below 1 the order restriction is wrong.",
    },
    curves({
      label: "The sum of the relative biases against the factor p, for each number of systems",
      height: 360,
      x: { name: "factor p", min: 0, max: 2 },
      y: { name: "sum of relative biases", type: "log" },
      lines: bySystems(points).map(([systems, all]) => ({
        name: plural(systems, "system"),
        points: all.map(({ p1, bias }) => [p1, bias || null]),
      })),
      marks: [{ xAxis: 1, text: "flat" }],
    }),
  );

const existencePlot = (points) =>
  panel(
    {
      title: "How often the estimates exist",
      note: "The share of components that failed at every level. The rings are the paper's Table 5.",
    },
    curves({
      label: "The share of estimates that exist against the factor between components, for each number of systems",
      height: 360,
      x: { name: "factor between components", min: 1, max: 2 },
      y: { name: "share", min: 0, max: 1, format: share },
      lines: [
        ...bySystems(points).map(([systems, all]) => ({
          name: plural(systems, "system"),
          points: all.map((point) => [point.factor, point.exists]),
        })),
        {
          name: "Published",
          dots: true,
          tone: 5,
          points: points.filter((point) => point.published != null).map((point) => [point.factor, point.published]),
        },
      ],
    }),
  );

// From light to dark, so that it reads without colour too.
const HEAT = ["#f3f7d8", "#a5d9b5", "#45a9c2", "#2a5fa8", "#15245c"];

function biasMap(all, title) {
  const points = all.filter((point) => point.bias > 0);
  const steps = [...new Set(all.map((point) => point.p1))];
  const logs = points.map((point) => Math.log10(point.bias));
  const [least, most] = [Math.min(...logs), Math.max(...logs)];
  const axis = (name) => ({ type: "category", name, data: steps.map((step) => number(step)) });
  return (
    points.length > 0 &&
    panel(
      {
        title,
        note:
          `The sum of the relative biases of component 1 in ${plural(points[0].systems, "system")}, ` +
          "on a logarithmic scale. Lone dark cells are chance: level 3 has a heavy tail.",
      },
      chart({
        label: `A heat map of the bias over p1 and p2, from ${number(10 ** least)} to ${number(10 ** most)}`,
        height: 400,
        data: points,
        options: (_, colours) => ({
          grid: { right: 64 },
          tooltip: tooltip("item", ({ dataIndex }) => [
            `p1 = ${points[dataIndex].p1}, p2 = ${points[dataIndex].p2}`,
            ["Bias", number(points[dataIndex].bias)],
          ]),
          xAxis: axis("p1, from level 1 to 2"),
          yAxis: axis("p2, from level 2 to 3"),
          visualMap: {
            min: least,
            max: most,
            right: 0,
            top: "middle",
            itemHeight: 220,
            hoverLink: false,
            inRange: { color: HEAT },
            text: [number(10 ** most, 2), number(10 ** least, 2)],
            textStyle: { color: colours.quiet },
          },
          series: [
            {
              type: "heatmap",
              progressive: 0,
              data: points.map(({ p1, p2 }, index) => [steps.indexOf(p1), steps.indexOf(p2), logs[index]]),
            },
          ],
        }),
      }),
    )
  );
}
