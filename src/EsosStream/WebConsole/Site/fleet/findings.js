// What the tests and the data-quality checks found. The sentences are the service's, so the terminal says the same.

import { chart, line, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { capital, count, design, inWords, names, number, pValue, range, zone } from "../shared/format.js";
import { badge, empty, heading, notice, panel, table, time } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { stateCounts } from "./systems.js";

const MODELS = {
  uniform: "No load sharing, components alike",
  independent: "No load sharing, per component",
  pooled: "Load sharing, components alike",
  proportional: "Load sharing, same steps for all",
  perComponent: "Load sharing, per component",
};

export const fleetHeading = (fleet, asOf) =>
  h(
    "div.panel-head",
    heading(
      fleet.fleet,
      `${capital(design(fleet))}. `,
      asOf != null && ["As of ", time(asOf, fleet.timeUnit), typeof asOf === "string" && ` (${zone()})`, "."],
    ),
    stateCounts(fleet.systems),
  );

/** Stands above the estimates, since each of these is a reason to distrust them. */
export function cautions({ fitted, verdicts, dataQuality }) {
  const doubts = verdicts.filter((verdict) => verdict.warning).length + (dataQuality?.length ?? 0);
  return [
    fitted.problem && notice("warning", fitted.problem),
    doubts > 0 &&
      notice(
        "warning",
        h("strong", "Read the estimates with care. "),
        `The tests and data-quality checks below give ${doubts === 1 ? "one reason" : `${doubts} reasons`} to doubt them.`,
      ),
  ];
}

export function testsPanel(report) {
  const title = "What the tests say";
  const verdict = ({ topic, question, answer, warning }) =>
    h(
      "li",
      { key: topic },
      h("div.entry-head", h("h3", question), warning && badge("warning", "Needs attention")),
      h("p", answer),
    );
  return report.verdicts.length === 0
    ? panel({ title }, empty("Not run yet", "The tests run in the background, a little after events arrive."))
    : panel(
        { title, tools: report.analysedAsOf && h("small", "As of ", time(report.analysedAsOf)) },
        h("ul.entries", report.verdicts.map(verdict), fittedBaseline(report.fitted)),
        h(
          "details",
          h("summary", "The figures behind the answers"),
          h("div.stack", testTable(report.tests), modelTable(report.models), residualPlot(report.baselineCheck)),
        ),
      );
}

const fittedBaseline = ({ shapes, location }) =>
  (shapes.length > 0 || location != null) &&
  h(
    "li",
    h("h3", "What was fitted?"),
    shapes.map(({ components, shape, lower, upper }) =>
      h(
        "p",
        `The Weibull shape of ${names(components)} is ${number(shape)}` +
          (lower == null ? "" : ` (95% bounds ${range(lower, upper, number)})`) +
          ". Above 1, components wear out; below 1, the young ones fail most.",
      ),
    ),
    location != null && h("p", `The failure-free period ends at a cumulative baseline hazard of ${number(location)}.`),
  );

const testTable = (tests) =>
  table(
    "Likelihood-ratio tests",
    [
      { title: "Likelihood-ratio test", cell: ([name]) => name },
      { title: "Statistic", kind: "number", cell: ([, test]) => number(test.statistic) },
      { title: "Chance", kind: "number", cell: ([, test]) => pValue(test.pValue) },
      { title: "Replicates", kind: "number", cell: ([, test]) => count(test.replicates) },
    ],
    [
      ["Homogeneity", tests.homogeneity],
      ["Order", tests.order],
    ],
  );

const modelTable = (models) =>
  models.length > 0 &&
  table(
    "Models",
    [
      { title: "Model", cell: ({ model }) => MODELS[model] },
      { title: "Parameters", kind: "number", cell: ({ parameters }) => count(parameters) },
      { title: "AIC", kind: "number", cell: ({ aic }) => number(aic, 6) },
      {
        title: "Above the best",
        kind: "number",
        cell: ({ deltaAic }) => (deltaAic === 0 ? h("strong", "best") : number(deltaAic)),
      },
    ],
    models,
  );

function residualPlot({ bands }) {
  const end = bands.at(-1)?.residual;
  return (
    bands.length > 1 &&
    chart({
      label:
        "Cox-Snell residuals against their cumulative hazard. Under a baseline that fits, they follow the diagonal.",
      height: 260,
      data: bands,
      options: (_, colours) => ({
        legend: true,
        tooltip: tooltip("item", ({ dataIndex }) => [
          `Residuals up to ${number(bands[dataIndex].residual)}`,
          ["Failures", count(bands[dataIndex].observed)],
          ["Expected", number(bands[dataIndex].expected)],
        ]),
        xAxis: { name: "Cox-Snell residual" },
        yAxis: { name: "cumulative hazard" },
        series: [
          line(0, colours, { name: "Observed", data: bands.map((each) => [each.residual, each.cumulativeHazard]) }),
          line(1, colours, {
            name: "If the baseline fits",
            symbol: "none",
            silent: true,
            data: [
              [0, 0],
              [end, end],
            ],
          }),
        ],
      }),
    })
  );
}

export const qualityPanel = ({ dataQuality }) => panel({ title: "Data quality" }, findings(dataQuality));

function findings(dataQuality) {
  if (dataQuality == null) {
    return empty("Not checked yet", "The checks run in the background, a little after events arrive.");
  }
  if (dataQuality.length === 0) {
    return empty(
      "Nothing found",
      "No sign of missing repairs, missing healthy systems, failures with a common cause or unknown starting ages.",
    );
  }
  return h("ul.entries", dataQuality.map(finding));
}

const finding = ({ kind, summary, remedy }) =>
  h(
    "li",
    { key: kind },
    h("div.entry-head", badge("warning", inWords(kind))),
    h("p", plainly(summary)),
    h("p", h("strong", "To mend it: "), remedy),
  );
