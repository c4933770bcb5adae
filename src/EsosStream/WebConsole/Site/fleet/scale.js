import { count, number } from "../shared/format.js";

const SMALLEST_RATE = 0.05;

/**
 * How to show a component's multipliers, or the pooled ones if it is null. Under the default baseline they are failure
 * rates; under any other they are multiples of the baseline.
 */
export function scaleOf({ baselines, estimates, timeUnit }, component) {
  const rates = new Set(baselines.filter((baseline) => baseline.isRate).map((baseline) => baseline.component));
  const isRate = component == null ? rates.size === baselines.length : rates.has(component);
  const factor = isRate ? factorFor(estimates.filter((row) => rates.has(row.component))) : 1;
  const scaled = (value) => (value == null ? null : value * factor);
  const period = factor === 1 ? timeUnit : `${count(factor)} ${timeUnit}s`;
  return {
    isRate,
    scaled,
    format: (value) => number(scaled(value)),
    unit: isRate ? `failures per ${period}` : "× baseline hazard",
    exposureUnit: isRate ? `${timeUnit}s` : "cumulative baseline hazard",
  };
}

// The power of 1,000 that spares the reader leading zeros. The fleet has one, so that its components can be compared.
function factorFor(rows) {
  const total = (field) => rows.reduce((sum, row) => sum + row[field], 0);
  const typical = Math.max(1, total("failures")) / total("exposure");
  return typical < SMALLEST_RATE ? 1000 ** Math.ceil(Math.log10(SMALLEST_RATE / typical) / 3) : 1;
}
