import { capital, count, number } from "../shared/format.js";

/**
 * How to show a component's multipliers. Under the default baseline they are failure rates, given per as many time
 * units as make them whole-ish numbers; under any other they are multiples of the baseline.
 */
export function scaleOf(report, component) {
  const isRate = name => report.baselines.find(baseline => baseline.component === name).isRate;
  if (!(component == null ? report.baselines.every(baseline => baseline.isRate) : isRate(component))) {
    return { factor: 1, unit: "× baseline hazard", exposure: "Exposure", format: value => number(value) };
  }

  // One factor for the fleet, so that its components can be compared at a glance.
  const rates = new Set(report.baselines.filter(baseline => baseline.isRate).map(baseline => baseline.component));
  const rows = report.estimates.filter(row => rates.has(row.component));
  const typical = rows.reduce((sum, row) => sum + row.failures, 0) / rows.reduce((sum, row) => sum + row.exposure, 0);
  const factor = typical > 0 && typical < 0.05 ? 1000 ** Math.ceil(Math.log10(0.05 / typical) / 3) : 1;
  return {
    factor,
    unit: `failures per ${factor === 1 ? report.timeUnit : `${count(factor)} ${report.timeUnit}s`}`,
    exposure: `${capital(report.timeUnit)}s`,
    format: value => number(value == null ? null : value * factor),
  };
}
