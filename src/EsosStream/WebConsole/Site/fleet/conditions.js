// Which of a fleet's readings and warnings tell of failure, and how early.
import { h } from "../shared/dom.js";
import { bounds, duration, names, times } from "../shared/format.js";
import { panel } from "../shared/widgets.js";
import { leadCurve } from "./effect-curves.js";
import { lead } from "./load-sharing.js";

const MOST_PICTURED = 6;

function card({ name, kind, worstIsLow, components, curve, lead: ahead, ...ratio }, timeUnit) {
  const when = kind === "warning" ? "just after it" : `when it is in its ${worstIsLow ? "lowest" : "highest"} twentieth`;
  return h(
    "section.cause",
    { key: `${kind} ${name}`, "data-shown": true },
    h("div.entry-head", h("h3", name), h("span.quiet", kind)),
    lead(times(ratio.ratio), `the usual hazard ${when} (${bounds(ratio)})`),
    h(
      "p",
      "It tells ",
      h("strong", `up to ${duration(ahead, timeUnit, 2)} ahead`),
      components.length > 0 ? `, for ${names(components, 6)}.` : ".",
    ),
    curve.length > 0 && leadCurve(curve, timeUnit),
  );
}

export function conditionsPanel({ effects, timeUnit }) {
  const all = effects?.conditions ?? [];
  const telling = all.filter(({ lead: ahead }) => ahead != null).toSorted((a, b) => b.ratio - a.ratio);
  const others = telling
    .slice(MOST_PICTURED)
    .map(({ name, ratio, lead: ahead }) => `${name} (${times(ratio)}, ${duration(ahead, timeUnit, 2)} ahead)`);
  const idle = all.filter((signal) => !telling.includes(signal)).map(({ name }) => name);
  return (
    all.length > 0 &&
    panel(
      { title: "Which signals tell of failure?" },
      telling.length > 0 &&
        h(
          "div.causes",
          telling.slice(0, MOST_PICTURED).map((signal) => card(signal, timeUnit)),
        ),
      others.length > 0 && h("p", `These tell too: ${others.join(", ")}.`),
      idle.length > 0 && h("p.quiet", `Not found to tell, and so left out of the forecasts: ${names(idle, 20)}.`),
    )
  );
}
