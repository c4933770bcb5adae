// The report of `esos backtest`: were the forecasts right, and which threshold would have served best?

import { qualityPanel } from "../fleet/findings.js";
import { chart, guides, line, tooltip, whiskers } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { capital, count, duration, number, percent, plural, range, share } from "../shared/format.js";
import { badge, empty, figures, heading, notice, panel, table } from "../shared/widgets.js";
import { curves } from "./curves.js";
import { showReport } from "./page.js";

const FEW_OUTAGES = 20;

const title = ({ fleet }) => `Backtest of ${fleet}`;

const RIVALS = { average: "The average", ownRecord: "Own record", withoutConditions: "No signals" };

function skillPanel({ skill }) {
  const title = "Did the forecasts say which systems would go down?";
  if (!skill) {
    return panel({ title }, empty("The log has too few outages to tell"));
  }

  const rows = Object.entries(RIVALS)
    .map(([key, name]) => ({ name, ...skill[key] }))
    .filter(({ lower, upper }) => lower < upper);
  return panel(
    {
      title,
      note:
        "Each figure is the share of a simpler forecast's log loss that was saved. A perfect forecast would save 100%. " +
        `An outage followed ${count(skill.outages)} of ${plural(skill.forecasts, "forecast")}, ` +
        `which expected ${number(skill.expected)}.`,
    },
    skill.average.lower > 0 ? h("p.lead", skill.summary) : notice("warning", skill.summary),
    h(
      "div.cards",
      skillPlot(rows),
      table(
        "Log loss saved",
        [
          { title: "Against", kind: "short", cell: (row) => row.name },
          { title: "Saved", kind: "number", cell: (row) => share(row.saved) },
          { title: "95% bounds", kind: "number", cell: (row) => `${share(row.lower)} to ${share(row.upper)}` },
        ],
        rows,
      ),
    ),
  );
}

const skillPlot = (rows) =>
  chart({
    label: "The share of log loss saved against each rival, with 95% bounds. The figures are in the next table.",
    height: 240,
    data: rows,
    options: (_, colours) => ({
      xAxis: { type: "category", data: rows.map((row) => row.name) },
      yAxis: { name: "log loss saved", format: share },
      series: [
        line(0, colours, {
          type: "bar",
          barMaxWidth: 48,
          itemStyle: { color: colours.accent, opacity: 0.45 },
          data: rows.map((row) => row.saved),
          markLine: guides(colours, [{ yAxis: 0, text: "" }]),
        }),
        whiskers(
          rows.map(({ lower, upper }, index) => [index, lower, upper]),
          colours.accent,
        ),
      ],
    }),
  });

function summary({ outages, forecasts, censored, brier }) {
  return panel(
    {
      title: "The replay",
      note: "Each forecast used only what was known at its moment. A lower Brier score is better.",
    },
    figures([
      { label: "Outages", value: count(outages), detail: "a failure took a system down" },
      {
        label: "Forecasts",
        value: count(forecasts),
        detail: `${count(censored)} cut short by a repair, other work or the log's end`,
      },
      brier && { label: "Brier score", value: number(brier.model) },
      brier && { label: "Without load sharing", value: number(brier.withoutLoadSharing) },
    ]),
  );
}

function verdict({ forecast, lower, upper }) {
  if (forecast < lower) {
    return badge("warning", "Too low");
  }
  return forecast > upper ? badge("warning", "Too high") : badge("good", "Within bounds");
}

const calibrationPanel = (bins) =>
  panel(
    {
      title: "Did outages come as often as forecast?",
      note:
        "Forecasts assume no repair, so the observed share allows for the outages that repairs forestalled. " +
        "The axes stretch the small chances.",
    },
    calibrationOf(bins, "Calibration"),
  );

const withRepairsPanel = ({ forecasts, outages, expected, brier, brierWithoutRepairs, calibration }) =>
  panel(
    { title: "The risk with repairs", note: "These forecasts are held against what happened, with no allowance." },
    figures([
      { label: "Outages that followed", value: count(outages), detail: `of ${plural(forecasts, "forecast")}` },
      { label: "Outages forecast", value: number(expected) },
      { label: "Their Brier score", value: number(brier), detail: `${number(brierWithoutRepairs)} without repairs` },
    ]),
    calibrationOf(calibration, "Calibration with repairs"),
  );

const calibrationOf = (bins, label) =>
  h(
    "div.cards",
    calibrationPlot(bins),
    table(
      label,
      [
        {
          title: "Mean forecast",
          kind: "short",
          cell: (bin) => [percent(bin.forecast), h("small", range(bin.from, bin.to, share))],
        },
        {
          title: "Observed",
          kind: "number",
          cell: (bin) => [percent(bin.observed), h("small", range(bin.lower, bin.upper, percent))],
        },
        {
          title: "Forecasts",
          kind: "number",
          cell: (bin) => [count(bin.forecasts), h("small", plural(bin.outages, "outage"))],
        },
        { title: "The forecast is", kind: "number", cell: verdict },
      ],
      bins,
    ),
  );

// Square-root axes spread the small chances, where most forecasts lie, and unlike logarithms they can show a share of
// 0.
function calibrationPlot(bins) {
  const { sqrt } = Math;
  const highest = sqrt(
    Math.max(...bins.flatMap((bin) => [bin.forecast, bin.observed, Math.min(bin.upper, 4 * bin.forecast)])),
  );
  const end = [0.05, 0.1, 0.25, 0.5, 1].find((root) => root >= highest);
  const axis = (name) => ({ name, min: 0, max: end, interval: end / 5, format: (root) => share(root ** 2) });
  return chart({
    label:
      "The observed share of outages against the forecast. Calibrated forecasts lie on the diagonal. " +
      "The figures are in the next table.",
    height: 460,
    data: bins,
    options: (_, colours) => ({
      legend: true,
      tooltip: tooltip("item", ({ dataIndex }) => {
        const { forecasts, forecast, observed, lower, upper } = bins[dataIndex];
        return [
          plural(forecasts, "forecast"),
          ["Mean forecast", percent(forecast)],
          ["Observed", percent(observed)],
          ["Bounds", range(lower, upper, percent)],
        ];
      }),
      xAxis: axis("forecast"),
      yAxis: axis("observed"),
      series: [
        line(0, colours, {
          type: "scatter",
          name: "Observed, with 95% bounds",
          symbolSize: 9,
          data: bins.map((bin) => [sqrt(bin.forecast), sqrt(bin.observed)]),
        }),
        line(1, colours, {
          name: "Perfect",
          symbol: "none",
          silent: true,
          data: [
            [0, 0],
            [end, end],
          ],
        }),
        whiskers(
          bins.map((bin) => [bin.forecast, bin.lower, bin.upper].map(sqrt)),
          colours.accent,
          end,
        ),
      ],
    }),
  });
}

const thresholdsPanel = ({ thresholds, outages, horizon, timeUnit }) =>
  panel(
    {
      title: "What would each threshold have done?",
      note:
        `An alert is true if an outage followed within ${duration(horizon, timeUnit)}, ` +
        "and false if the system ran that long untouched. " +
        "A good threshold warns of many outages with little time in alert.",
    },
    curves({
      label:
        "The share of outages warned of, and of time in alert, against the threshold. The figures are in the next table.",
      x: { name: "threshold", min: 0, format: share },
      y: { name: "share", min: 0, max: 1, format: share },
      lines: [
        outages > 0 && {
          name: "Outages warned of",
          markers: true,
          points: thresholds.map((row) => [row.threshold, row.warned / outages]),
        },
        { name: "Time in alert", markers: true, points: thresholds.map((row) => [row.threshold, row.timeInAlert]) },
      ].filter(Boolean),
      marks: thresholds.filter((row) => row.setting).map((row) => ({ xAxis: row.threshold, text: row.setting })),
    }),
    table(
      "Thresholds",
      [
        {
          title: "Threshold",
          kind: "short",
          cell: (row) => [share(row.threshold), " ", row.setting && badge(row.setting, capital(row.setting))],
        },
        { title: "Outages warned of", kind: "number", cell: (row) => `${count(row.warned)} of ${count(outages)}` },
        {
          title: "Median lead",
          kind: "number",
          cell: (row) =>
            row.medianLeadTime == null ? h("span.quiet", "none warned of") : duration(row.medianLeadTime, timeUnit),
        },
        { title: "Alerts", kind: "number", cell: (row) => count(row.alerts) },
        { title: "True", kind: "number", cell: (row) => count(row.trueAlarms) },
        { title: "False", kind: "number", cell: (row) => count(row.falseAlarms) },
        { title: "Cut short", kind: "number", cell: (row) => count(row.censored) },
        { title: "Time in alert", kind: "number", cell: (row) => percent(row.timeInAlert) },
      ],
      thresholds,
    ),
  );

showReport(title, (result) => () => [
  heading(
    title(result),
    `${plural(result.systems, "system")} over ${duration(result.span, result.timeUnit)}, ` +
      `looking ${duration(result.horizon, result.timeUnit)} ahead`,
  ),
  result.outages < FEW_OUTAGES &&
    notice("warning", "So few outages say little about which model or threshold is better."),
  result.dataQuality.length > 0 &&
    notice("warning", "Read the scores with care. The data-quality checks below found faults in the log."),
  skillPanel(result),
  summary(result),
  result.calibration.length > 0
    ? [calibrationPanel(result.calibration), thresholdsPanel(result)]
    : empty("No forecast could be scored", "The log needs systems that go on running after the fleet's first events."),
  result.withRepairs && withRepairsPanel(result.withRepairs),
  qualityPanel(result),
]);
