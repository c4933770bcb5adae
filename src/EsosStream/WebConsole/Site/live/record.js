// What has happened to one system, and how it compares with the others.

import { bounds, count, duration, times } from "../shared/format.js";
import { figures, panel, unknown } from "../shared/widgets.js";

export function recordPanel({ timeUnit }, { factor, record }) {
  const mean = (label, value, reason) => ({
    label,
    value: value == null ? unknown() : duration(value, timeUnit),
    detail: value == null ? reason : "mean time",
  });
  const recorded = record && [
    { label: "Failures", value: count(record.failures), detail: "of its components" },
    { label: "Outages", value: count(record.outages), detail: "times that it went down" },
    { label: "Time degraded", value: duration(record.timeDegraded, timeUnit) },
    { label: "Time down", value: duration(record.timeDown, timeUnit) },
    mean("Between failures", record.meanTimeBetweenFailures, "no failure yet"),
    mean("To repair", record.meanTimeToRepair, "no repair yet"),
  ];
  return (
    (factor || record) &&
    panel(
      { title: "Record" },
      figures([
        factor && {
          label: "Against a typical system",
          value: times(factor.ratio),
          detail: `${bounds(factor)}, all else equal`,
          kind: factor.lower > 1 ? "warning" : null,
        },
        ...(recorded ?? []),
      ]),
    )
  );
}
