// One system with other components out, beside how it is today.
import { h } from "../shared/dom.js";
import { duration, labelOf, labelsOf, names, percent, range } from "../shared/format.js";
import { empty, figures, notice, panel, redraw } from "../shared/widgets.js";
import { field } from "./act.js";
import { Resource, get } from "./api.js";
import { riskPlot } from "./risk.js";

export function whatIf(fleet, name) {
  // By component, whether it is supposed to be out.
  const supposed = new Map();
  let horizon = "";

  const resource = new Resource(async (signal) => {
    const those = (isOut) => [...supposed.keys()].filter((component) => supposed.get(component) === isOut);
    const ask = (query) => get(["fleets", fleet().fleet, "systems", name, "what-if"], { horizon, ...query }, signal);
    const [answer, today] = await Promise.all([ask({ out: those(true), in: those(false) }), ask({})]);
    return { ...answer, todaysCurve: today.curve };
  }, 5000);

  // The answer to another question must not stand in for this one.
  function askAgain() {
    Object.assign(resource, { data: undefined, error: null });
    if (supposed.size > 0) {
      resource.reload();
    }
    redraw();
  }

  function switchOf(system, { component, state }) {
    const isOut = supposed.get(component) ?? state === "out";
    function onclick() {
      if (!supposed.delete(component)) {
        supposed.set(component, !isOut);
      }
      askAgain();
    }
    const attributes = { key: component, type: "button", "aria-pressed": String(isOut), onclick };
    return h("button", attributes, `${labelOf(system, component)} out`);
  }

  function onchange(event) {
    horizon = event.target.value.trim();
    askAgain();
  }

  const view = (system) =>
    system.state !== "stopped" &&
    panel(
      {
        title: "What if",
        note: "Choose the components that are out. Nothing is changed.",
        tools: field("For ", { placeholder: "48h, 2d", maxlength: 20, onchange }),
      },
      h(
        "div.tools.switches",
        { role: "group", "aria-label": "Components that are out" },
        system.components.map((one) => switchOf(system, one)),
      ),
      supposed.size > 0 && resource.show((answer) => answerView(fleet(), system, answer)),
    );

  return { resources: () => (supposed.size > 0 ? [resource] : []), view };
}

function answerView(fleet, system, { state, out, risk, today, timeToWarning, timeToCritical, curve, todaysCurve }) {
  if (state === "down") {
    return empty("The system would be down", `It cannot run with ${names(labelsOf(system, out), 6)} out.`);
  }
  if (risk.probability == null) {
    return empty("The risk would be unknown", risk.reason);
  }

  const limit = (level, time) => ({
    label: `Reaches ${level} in`,
    value: time == null ? "never" : duration(time, fleet.timeUnit, 2),
    detail: `a chance of ${percent(fleet.alerts[level])}`,
  });
  return [
    risk.reason && notice("info", risk.reason),
    figures([
      {
        label: `Then, within ${duration(risk.horizon, fleet.timeUnit)}`,
        value: percent(risk.probability),
        detail: range(risk.lower, risk.upper, percent),
      },
      risk.withRepairs && {
        label: "With the usual repairs",
        value: percent(risk.withRepairs.probability),
        detail: "of all but those taken out",
      },
      { label: "As it is", value: percent(today.probability), detail: range(today.lower, today.upper, percent) },
      limit("warning", timeToWarning),
      limit("critical", timeToCritical),
    ]),
    riskPlot(fleet, risk, curve, todaysCurve),
  ];
}
