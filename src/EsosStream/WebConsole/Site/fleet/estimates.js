// Each component's hazard across the levels: unrestricted against restricted, with bounds and the counts behind them.

import { chart, tooltip, whiskers } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { count, levelName, number, range } from "../shared/format.js";
import { Pages, empty, panel, table, unknown } from "../shared/widgets.js";
import { hasManyLevels, levelReached, stepLead, stepPerLevel } from "./load-sharing.js";
import { scaleOf } from "./scale.js";

const AT_ONCE = 10;
const TITLE = "How hazards climb as components go out";

export function estimatesPanel() {
  const severalAtOnce = new Pages("components", AT_ONCE);
  const oneAtOnce = new Pages("components", 1);

  return (fleet, report) => {
    const reached = levelReached(report);
    if (reached === 0) {
      return panel(
        { title: TITLE },
        empty("Nothing to estimate from yet", "Estimates appear once a system has run for a while."),
      );
    }

    const many = hasManyLevels(report);
    const pages = many ? oneAtOnce : severalAtOnce;
    const step = many && stepPerLevel(report);
    const all = subjects(report, reached);
    const { items, pager } = pages.of(all, ({ name }) => name);
    return panel(
      {
        title: TITLE,
        tools: all.length > pages.size && [pages.search("Find a component"), pager],
        note: [
          "The paper's estimates, which allow for no other cause. The unrestricted one is failures over exposure. " +
            "The restricted one assumes that a hazard never falls as others go out, and pools the levels that " +
            "disagree. ",
          !fleet.orderRestricted && "This fleet's forecasts do not make that assumption. ",
          report.estimates.some((row) => row.restricted === 0) &&
            "An estimate of 0 means no failure yet, not no risk: read its upper bound. ",
          fleet.duty != null && "Time on standby is left out, and failures to start count at their levels. ",
          reached < fleet.failsAt && `No system has yet run with ${reached} or more out, so those levels are unknown.`,
        ],
      },
      step && stepLead(step),
      items.length === 0
        ? empty("No component has that name")
        : [
            h(
              "ul.key",
              h("li.restricted", "Restricted"),
              h("li.bounds", "Its 95% bounds"),
              h("li.unrestricted", "Unrestricted"),
            ),
            h(
              many ? "div.cards" : "div.cards.components",
              items.map((subject) =>
                card(subject, ceilingOf(items.filter((other) => other.baseline === subject.baseline))),
              ),
            ),
            figuresTable(items),
          ],
    );
  };
}

/** What gets a chart: each component, and all of them pooled. */
function subjects({ baselines, estimates, pooled, timeUnit }, reached) {
  const subject = (name, baseline, component, rows) => ({
    name,
    baseline,
    component,
    rows: rows.filter((row) => row.level <= reached),
    scale: scaleOf({ baselines, estimates, timeUnit }, component),
  });
  const own = baselines.map(({ component, label }) =>
    subject(
      component,
      label,
      component,
      estimates.filter((row) => row.component === component),
    ),
  );
  const shared = own.every(({ baseline }) => baseline === own[0].baseline) ? own[0].baseline : "each component's own";
  return own.length === 1 ? own : [subject("All, pooled", shared, null, pooled), ...own];
}

/** The top of the axis that components with one baseline share, so that their charts can be compared. */
function ceilingOf(alike) {
  const highest = (...fields) =>
    Math.max(
      0,
      ...alike.flatMap(({ rows, scale }) =>
        rows.flatMap((row) => fields.map((field) => scale.scaled(row[field]) ?? 0)),
      ),
    );

  // The bounds of a level with little exposure can be so wide as to flatten everything else.
  const top =
    Math.min(highest("upper", "restricted", "unrestricted"), 2 * highest("restricted", "unrestricted") || Infinity) ||
    1;
  const decade = 10 ** Math.floor(Math.log10(top));
  return [1, 1.5, 2, 3, 4, 5, 6, 8, 10].find((step) => step * decade >= top) * decade;
}

const card = ({ name, component, baseline, rows, scale }, ceiling) =>
  h(
    "section.component",
    { key: component ?? "" },
    h("h3", name, !scale.isRate && h("small", `Baseline: ${baseline}`)),
    chart({
      label:
        `${name}, in ${scale.unit}: ` +
        rows.map((row) => `${scale.format(row.restricted)} with ${levelName(row.level)}`).join(", "),
      height: 210,
      data: { rows, ceiling, unit: scale.unit },
      options: (_, colours) => ladder(rows, scale, ceiling, colours),
    }),
  );

function ladder(rows, { scaled, format, unit }, ceiling, colours) {
  const [restricted, unrestricted] = colours.series;
  return {
    grid: { right: 4 },
    tooltip: tooltip("axis", ([{ dataIndex }]) => {
      const row = rows[dataIndex];
      return [
        `With ${levelName(row.level)}`,
        ["Restricted", format(row.restricted)],
        ["Bounds", range(row.lower, row.upper, format)],
        ["Unrestricted", format(row.unrestricted)],
        ["Failures", count(row.failures)],
      ];
    }),
    xAxis: { type: "category", data: rows.map((row) => `${row.level - 1} out`), axisLabel: { margin: 12 } },
    yAxis: { name: unit, min: 0, max: ceiling, interval: ceiling / 2 },
    series: [
      {
        type: "line",
        z: 4,
        data: rows.map((row) => scaled(row.restricted)),
        symbol: "circle",
        symbolSize: 8,
        showAllSymbol: true,
        color: restricted,
        emphasis: { disabled: true },
      },
      {
        type: "scatter",
        z: 3,
        data: rows.map((row) => scaled(row.unrestricted)),
        symbol: "diamond",
        symbolSize: 17,
        emphasis: { disabled: true },
        itemStyle: { color: "transparent", borderColor: unrestricted, borderWidth: 1.75, opacity: 1 },
      },
      whiskers(
        rows.flatMap((row, index) => (row.lower == null ? [] : [[index, scaled(row.lower), scaled(row.upper)]])),
        restricted,
        ceiling,
      ),
    ],
  };
}

function figuresTable(shown) {
  const rows = shown.flatMap(({ name, rows: own, scale }) => own.map((row) => ({ ...row, name, scale })));
  const units = new Set(shown.map(({ scale }) => scale.unit));
  const titled = (title, unit) => [title, units.size === 1 && h("small", unit)];
  const estimate = (value, { scale }) =>
    value == null ? unknown("no exposure") : [scale.format(value), units.size > 1 && h("small", scale.unit)];
  const { unit, exposureUnit } = shown[0].scale;
  return h(
    "div.grouped",
    table(
      "Estimates",
      [
        { title: "Component", kind: "name", cell: (row) => h(row.level === 1 ? "strong" : "span.repeated", row.name) },
        { title: "Level", kind: "short", cell: (row) => levelName(row.level) },
        {
          title: titled("Restricted", unit),
          kind: "number",
          cell: (row) => h("strong", estimate(row.restricted, row)),
        },
        {
          title: "95% bounds",
          kind: "number",
          cell: (row) => (row.lower == null ? unknown() : range(row.lower, row.upper, row.scale.format)),
        },
        {
          title: titled("Unrestricted", unit),
          kind: "number",
          cell: (row) => [
            estimate(row.unrestricted, row),
            row.unrestrictedLower != null &&
              h("small", range(row.unrestrictedLower, row.unrestrictedUpper, row.scale.format)),
          ],
        },
        { title: "Failures", kind: "number", cell: (row) => count(row.failures) },
        { title: titled("Exposure", exposureUnit), kind: "number", cell: (row) => number(row.exposure) },
      ],
      rows,
    ),
  );
}
