// Each component's hazard across the levels: unrestricted against restricted, with bounds and the counts behind them.

import { chart, tooltip, whiskers } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { count, levelName, number, range } from "../shared/format.js";
import { Pages, empty, panel, table, unknown } from "../shared/widgets.js";
import { scaleOf } from "./scale.js";

const AT_ONCE = 12;
const POOLED = "All components, pooled";

export function estimatesPanel() {
  const pages = new Pages("components", AT_ONCE);
  return (fleet, report) => {
    const title = "How hazards climb as components go out";
    const reached = Math.max(0, ...report.pooled.filter(row => row.exposure > 0 || row.failures > 0).map(row => row.level));
    if (reached === 0) {
      return panel({ title }, empty("Nothing to estimate from yet", "Estimates appear once a system has run for a while."));
    }

    const rowsOf = component => (component == null ? report.pooled : report.estimates.filter(row => row.component === component)).filter(row => row.level <= reached);
    const { items, pager } = pages.of(fleet.components.length === 1 ? fleet.components : [null, ...fleet.components], component => component ?? POOLED);
    return panel({
      title,
      tools: fleet.components.length >= AT_ONCE && pages.search("Find a component"),
      note: [
        "The unrestricted estimate is failures over exposure. The restricted one assumes that a hazard never falls as others go out, and pools the levels that disagree. ",
        !fleet.orderRestricted && "This fleet's forecasts do not make that assumption. ",
        report.estimates.some(row => row.restricted === 0) && "An estimate of 0 means no failure yet, not no risk: read its upper bound. ",
        reached < fleet.failsAt && `No system has yet run with ${reached} or more out, so those levels are unknown.`,
      ],
    },
    h("ul.key", h("li.restricted", "Restricted"), h("li.bounds", "Its 95% bounds"), h("li.unrestricted", "Unrestricted")),
    h("div.cards.components", items.map(component => card(report, component, rowsOf(component)))),
    items.length === 0 && empty("No component has that name"),
    pager);
  };
}

/** A null component stands for all of them, pooled. */
function card(report, component, rows) {
  const scale = scaleOf(report, component);
  const name = component ?? POOLED;
  const baseline = report.baselines.find(each => each.component === component);
  const estimate = value => (value == null ? unknown() : scale.format(value));
  const bounds = (lower, upper) => lower != null && h("small", range(lower, upper, scale.format));
  return h("section.component", { key: component ?? "" },
    h("h3", name, baseline && !baseline.isRate && h("small", `Baseline: ${baseline.description}`)),
    chart({
      label: `${name}, in ${scale.unit}: ${rows.map(row => `${scale.format(row.restricted)} with ${levelName(row.level)}`).join(", ")}`,
      height: 200,
      data: { rows, unit: scale.unit },
      options: (_, colours) => ladder(rows, scale, colours),
    }),
    table(`Estimates for ${name}`, [
      { title: "Out", cell: row => row.level - 1 },
      { title: "Failures", kind: "number", cell: row => count(row.failures) },
      { title: scale.exposure, kind: "number", cell: row => number(row.exposure) },
      { title: h("abbr", { title: "Unrestricted" }, "Unrestr."), kind: "number", cell: row => [estimate(row.unrestricted), bounds(row.unrestrictedLower, row.unrestrictedUpper)] },
      { title: "Restricted", kind: "number", cell: row => [h("strong", estimate(row.restricted)), bounds(row.lower, row.upper)] },
    ], rows),
    rows.some(row => row.unrestricted == null) && h("small", "Unknown: it has not been exposed at that level."));
}

function ladder(rows, scale, colours) {
  const scaled = value => (value == null ? null : value * scale.factor);
  const highest = (...fields) => scaled(Math.max(0, ...rows.flatMap(row => fields.map(field => row[field] ?? 0))));

  // The bounds of a level with little exposure can be so wide as to flatten everything else.
  const ceiling = Math.min(highest("upper", "restricted", "unrestricted"), 2.5 * highest("restricted", "unrestricted") || Infinity);
  const [restricted, unrestricted] = colours.series;
  return {
    tooltip: tooltip("axis", ([{ dataIndex }]) => {
      const row = rows[dataIndex];
      return [
        `With ${levelName(row.level)} (level ${row.level})`,
        ["Restricted", scale.format(row.restricted)],
        row.lower != null && ["95% bounds", range(row.lower, row.upper, scale.format)],
        ["Unrestricted", scale.format(row.unrestricted)],
        ["Failures", count(row.failures)],
      ];
    }),
    xAxis: { type: "category", data: rows.map(row => levelName(row.level)) },
    yAxis: { name: scale.unit, min: 0, splitNumber: 3 },
    series: [
      { type: "line", z: 4, data: rows.map(row => scaled(row.restricted)), symbol: "circle", symbolSize: 8, showAllSymbol: true, color: restricted, emphasis: { disabled: true } },
      {
        type: "scatter", z: 3, data: rows.map(row => scaled(row.unrestricted)), symbol: "diamond", symbolSize: 17, emphasis: { disabled: true },
        itemStyle: { color: "transparent", borderColor: unrestricted, borderWidth: 1.75, opacity: 1 },
      },
      whiskers(rows.flatMap((row, index) => (row.lower == null ? [] : [[index, scaled(row.lower), scaled(row.upper)]])), restricted, ceiling),
    ],
  };
}
