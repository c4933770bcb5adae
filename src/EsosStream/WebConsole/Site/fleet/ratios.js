// Ratios with their bounds, drawn on one logarithmic scale around a line at 1.

import { h } from "../shared/dom.js";
import { bounds, times } from "../shared/format.js";

// Bounds from a handful of failures would squeeze everything else into a point.
const MOST_BEYOND = 5;

/** The ends of a logarithmic scale that holds 1, every ratio, and the bounds that are not too far out. */
export function extentOf(estimates) {
  const all = (field) => estimates.map((estimate) => estimate[field]).filter((value) => value > 0);
  const [least, most] = [Math.min(1, ...all("ratio")), Math.max(1, ...all("ratio"))];
  return [
    Math.max(least / MOST_BEYOND, Math.min(least, ...all("lower"))),
    Math.min(most * MOST_BEYOND, Math.max(most, ...all("upper"))),
  ];
}

export const differsFromOne = ({ lower, upper }) => lower > 1 || upper < 1;

/** Each row is { name, detail, ratio, lower, upper }. One without bounds is drawn hollow. */
export function ratioBars(label, rows) {
  const [least, most] = extentOf(rows);
  const [from, to] = [Math.log(least / 1.25), Math.log(most * 1.25)];
  const at = (ratio) => `${100 * Math.min(1, Math.max(0, (Math.log(ratio) - from) / (to - from)))}%`;
  const bar = ({ ratio, lower, upper }) =>
    h(
      "div.ratio-bar",
      { style: { "--one": at(1) } },
      lower != null && h("i.span", { style: { "--lower": at(lower), "--upper": at(upper) } }),
      ratio != null && h("i.point", { "data-hollow": lower == null, style: { "--at": at(ratio) } }),
    );
  return h(
    "ul.ratios",
    { "aria-label": label },
    rows.map((row) =>
      h(
        "li",
        h("div", row.name, row.detail && h("small", row.detail)),
        bar(row),
        h("div", h("strong", times(row.ratio)), row.lower != null && h("small", bounds(row))),
      ),
    ),
    h("li", { "aria-hidden": "true" }, h("small.one", { style: { "--one": at(1) } }, "×1")),
  );
}
