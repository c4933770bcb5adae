// What lies ahead of one system: its risk against the horizon, and what each repair would buy.

import { band, chart, guides, line, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { duration, labelOf, percent, range, share, spanUnit } from "../shared/format.js";
import { empty, figures, notice, panel, table, unknown } from "../shared/widgets.js";
import { meter, severityOf } from "../fleet/systems.js";

export function riskPanel(fleet, { state, risk, riskForAlerts, curve, failsAt, load, tags }) {
  const title = "Chance of going down";
  if (state === "stopped") {
    return panel(
      { title },
      empty("The system is stopped", "Nothing ages or fails while it is, so there is no forecast until it resumes."),
    );
  }
  if (state === "down") {
    return panel(
      { title },
      empty(
        "The system is down now",
        load
          ? `It runs again once the components that are in can carry ${load.demand}.`
          : `It runs again once fewer than ${failsAt} of its components are out.`,
      ),
    );
  }
  if (risk?.probability == null) {
    return panel({ title }, empty("The risk is unknown", risk?.reason ?? "There is no forecast yet."));
  }

  // Only the figure that alerts go by is held against the thresholds.
  const judged = [risk.withRepairs, risk.asPlanned].find(
    (chance) => chance && chance.probability === riskForAlerts?.probability,
  );
  const figure = (label, chance) => {
    const severity = chance === (judged ?? risk) ? severityOf(fleet, chance.probability) : "low";
    return {
      label,
      value: percent(chance.probability),
      detail: `${range(chance.lower, chance.upper, percent)}${severity === "low" ? "" : `, ${severity} level`}`,
      kind: severity === "low" ? null : severity,
    };
  };
  return panel(
    {
      title,
      note:
        "If the system keeps running and nothing is repaired. " +
        "The band allows for what the data leave open about the hazards.",
    },
    risk.reason && notice("info", risk.reason),
    figures([
      figure(`Within ${duration(risk.horizon, fleet.timeUnit)}`, risk),
      risk.withRepairs && figure("With the usual repairs", risk.withRepairs),
      risk.asPlanned && figure("If work ends as planned", risk.asPlanned),
      {
        label: "At the estimates",
        value: risk.atEstimates == null ? unknown() : percent(risk.atEstimates),
        detail: risk.atEstimates == null ? "an estimate is missing" : "taking them as exact",
      },
      {
        label: "Expected to last",
        value: risk.expectedTimeToFailure == null ? unknown() : duration(risk.expectedTimeToFailure, fleet.timeUnit, 2),
      },
      risk.nextFailure && {
        label: "Likely to fail next",
        value: labelOf({ tags }, risk.nextFailure.component),
        detail: `${percent(risk.nextFailure.probability)} chance that it is first`,
      },
    ]),
    riskPlot(fleet, risk, curve ?? []),
    risk.simulationError?.probability != null &&
      h("small", `This chance is simulated, with a standard error of ${percent(risk.simulationError.probability)}.`),
  );
}

export const thresholdsOf = ({ alerts }, colours) =>
  ["warning", "critical"].map((level) => ({
    yAxis: alerts[level],
    text: `${level}, ${percent(alerts[level])}`,
    color: colours[level],
  }));

const fromNow = (curve) => [
  { horizon: 0, probability: 0, lower: 0, upper: 0 },
  ...curve.filter((point) => point.horizon > 0 && point.probability != null),
];

/** `todays` is given where the curve is only supposed. */
export function riskPlot(fleet, risk, curve, todays) {
  const { timeUnit } = fleet;
  const [points, beside] = [fromNow(curve), todays && fromNow(todays)];
  if (points.length === 1) {
    return null;
  }

  const last = points.at(-1);
  const unit = spanUnit(risk.horizon, timeUnit);
  const x = (horizon) => horizon / unit.length;
  return chart({
    label:
      `The chance of going down rises to ${percent(last.probability)} ` +
      `(${range(last.lower, last.upper, percent)}) within ${duration(last.horizon, timeUnit)}`,
    height: 280,
    data: [points, beside],
    options: (_, colours) => ({
      legend: Boolean(beside),
      tooltip: tooltip("axis", ([{ dataIndex }]) => {
        const { horizon, probability, lower, upper } = points[dataIndex];
        return [
          `Within ${duration(horizon, timeUnit)}`,
          ["Chance", percent(probability)],
          ["Bounds", range(lower, upper, percent)],
          beside?.[dataIndex] && ["As it is", percent(beside[dataIndex].probability)],
        ];
      }),
      grid: { top: beside ? 52 : 24 },
      xAxis: { name: `${unit.name === "h" ? "hours" : unit.name} from now`, max: x(last.horizon) },
      yAxis: { min: 0, max: last.upper > 0.8 ? 1 : undefined, format: share },
      series: [
        line(0, colours, {
          name: beside && "Supposed",
          showSymbol: false,
          data: points.map((point) => [x(point.horizon), point.probability]),
          markLine: guides(colours, [
            { xAxis: x(risk.horizon), text: beside ? "horizon" : "alert horizon" },
            ...thresholdsOf(fleet, colours),
          ]),
        }),
        band(
          points.map((point) => [x(point.horizon), point.lower, point.upper]),
          colours.accent,
        ),
        beside &&
          line(1, colours, {
            name: "As it is",
            showSymbol: false,
            data: beside.map((point) => [x(point.horizon), point.probability]),
          }),
      ].filter(Boolean),
    }),
  });
}

export function repairsPanel(fleet, { out, risk, tags }) {
  const title = "What each repair would buy";
  const repairs = risk?.repairs ?? [];
  if (repairs.length === 0) {
    return panel({ title }, out.length === 0 ? empty("Nothing to repair") : empty("No forecast to compare repairs by"));
  }
  return panel(
    {
      title,
      note: `The chance of being down within ${duration(risk.horizon, fleet.timeUnit)}, with that one component back in.`,
    },
    table(
      title,
      [
        {
          title: "Repair",
          kind: "name",
          cell: ({ component }) => labelOf({ tags }, component) ?? h("span.quiet", "Nothing"),
        },
        {
          title: "Chance afterwards",
          cell: (after) =>
            meter(fleet, after, after.ifReplaced != null && `${percent(after.ifReplaced)} with a new one`),
        },
      ],
      [...repairs, risk],
      ({ component }) => component,
    ),
  );
}
