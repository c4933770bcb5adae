// The reports of `esos study`.

import { h } from "../shared/dom.js";
import { count, levelName, names, number, plural, share } from "../shared/format.js";
import { Pages, figures, heading, panel, table } from "../shared/widgets.js";
import { curves, groups } from "./curves.js";
import { showReport } from "./page.js";
import { paperView } from "./paper.js";
import { densityCard, meanAndSd, pointsOf } from "./spread.js";

const STUDIES = {
  estimates: ["How the estimates scatter", estimatesView],
  null: ["The homogeneity statistic when components are alike", nullView],
  power: ["The power of the homogeneity test", powerView],
  paper: ["The paper's simulations, repeated", paperView],
};

function estimatesView({ cells }) {
  const components = groups(cells, (cell) => cell.component);
  const pages = new Pages("components", 4);
  const bias = (spread, truth) => (spread.mean == null ? null : spread.mean / truth - 1);
  const signed = (value) => (value == null ? "unknown" : `${value > 0 ? "+" : ""}${share(value)}`);

  const component = ([name, levels]) =>
    panel(
      { title: name },
      table(
        `Estimates of ${name}`,
        [
          { title: "Level", kind: "short", cell: (cell) => `${cell.level} (${levelName(cell.level)})` },
          { title: "True value", kind: "number", cell: (cell) => number(cell.truth) },
          { title: "Restricted: mean (sd)", kind: "number", cell: meanAndSd },
          { title: "Bias", kind: "number", cell: (cell) => signed(bias(cell, cell.truth)) },
          { title: "Exists", kind: "number", cell: (cell) => share(cell.exists) },
          { title: "Exists by pooling", kind: "number", cell: (cell) => share(cell.existsByPooling) },
          { title: "Unrestricted: mean (sd)", kind: "number", cell: (cell) => meanAndSd(cell.unrestricted) },
          { title: "Its bias", kind: "number", cell: (cell) => signed(bias(cell.unrestricted, cell.truth)) },
        ],
        levels,
      ),
      h("div.cards.densities", levels.map(densityCard)),
    );

  return () => {
    const { items, pager } = pages.of(components);
    return [
      h(
        "p.note",
        "As in the paper, a restricted estimate exists in the samples where its component failed at every level, " +
          "and the figures are over those. " +
          "Pooling by exposure, as esos fit does, gives an estimate more often.",
      ),
      items.map(component),
      pager,
    ];
  };
}

function nullView({ quantiles, multipliers, density }) {
  const points = Object.entries(quantiles).map(([level, value]) => ({ label: `${share(Number(level))} point`, value }));
  return () =>
    panel(
      {
        title: "Critical values",
        note: `Every component has the multipliers ${names(
          multipliers.map((value) => number(value)),
          64,
        )}, by level. A statistic above the 95% point says, at the 5% level, that the components differ.`,
      },
      figures(points.map(({ label, value }) => ({ label, value: number(value) }))),
      density &&
        curves({
          label: "The density of the statistic, with its critical values",
          height: 340,
          x: {
            name: "statistic",
            min: 0,
            max: 1.05 * Math.max(density.x.at(-1), points.at(-1).value),
            axisLabel: { showMaxLabel: false },
          },
          y: { name: "density" },
          lines: [{ name: "Density", points: pointsOf(density) }],
          marks: points.map(({ label, value }) => ({ xAxis: value, text: label.split(" ")[0] })),
        }),
    );
}

const POWER = { name: "power", min: 0, max: 1, format: share };

function powerView({ target, systemsNeeded, points }) {
  if (target == null) {
    return () => h("div.cards", groups(points, (point) => point.level).map(powerByDistance));
  }
  const most = points.at(-1).systems;
  return () =>
    h(
      "div.columns",
      panel(
        {
          title: "How many systems must be watched?",
          note: "Power is the chance that the test, at the 5% level, finds that the components differ.",
        },
        figures([
          {
            label: `Systems for a power of ${share(target)}`,
            value: systemsNeeded == null ? "Out of reach" : count(systemsNeeded),
            detail: "each watched until it goes down",
          },
        ]),
        curves({
          label: `Power against the number of systems, up to ${count(most)}. The figures are in the next table.`,
          x: { name: "systems", type: most > 200 ? "log" : "value", minInterval: 1 },
          y: POWER,
          lines: [{ name: "Power", markers: true, points: points.map((point) => [point.systems, point.power]) }],
          marks: [{ yAxis: target, text: "target", position: "insideStartTop" }],
        }),
      ),
      panel(
        { title: "Sizes tried" },
        table(
          "Power by systems",
          [
            { title: "Systems", cell: (point) => count(point.systems) },
            { title: "Power", kind: "number", cell: (point) => share(point.power) },
          ],
          points,
        ),
      ),
    );
}

const WINDOW = 5;

function powerByDistance([level, points]) {
  const mean = (window, field) => window.reduce((sum, point) => sum + point[field], 0) / window.length;
  const smoothed = (all) =>
    all
      .slice(WINDOW - 1)
      .map((_, index) => all.slice(index, index + WINDOW))
      .map((window) => [mean(window, "distance"), mean(window, "power")]);
  return panel(
    {
      title: `Components that differ at level ${level}`,
      note: `2-out-of-3 systems with random multipliers; running means of ${WINDOW}, as in the paper.`,
    },
    curves({
      label: "Power against the distance from the null hypothesis, for each number of systems",
      height: 380,
      x: { name: "distance from the null hypothesis" },
      y: POWER,
      lines: groups(points, (point) => point.systems).map(([systems, all]) => ({
        name: plural(systems, "system"),
        points: smoothed(all),
      })),
      marks: [{ yAxis: 0.05, text: "size of the test, 5%" }],
    }),
  );
}

showReport(
  ({ study }) => STUDIES[study][0],
  ({ study, result }) => {
    const [title, makeView] = STUDIES[study];
    const view = makeView(result);
    const sample = result.systems ? ` of ${plural(result.systems, "system")}` : " for each setting";
    return () => [
      heading(title, `${plural(result.replicates, "simulated sample")}${sample}, from seed ${result.seed}`),
      view(),
    ];
  },
);
