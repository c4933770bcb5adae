// What each component of a system is doing: in brief for a list, and with the reasons for its own page.

import { h } from "../shared/dom.js";
import { bounds, count, labelOf, labelsOf, names, times } from "../shared/format.js";
import { badge, panel, time } from "../shared/widgets.js";

const MOST_PIPS = 12;

const STATES = {
  running: { label: "Running", kind: "good" },
  turns: { label: "Taking turns", kind: "turns" },
  standby: { label: "Standing by", kind: "standby" },
  out: { label: "Out", kind: "down" },
  off: { label: "Off", kind: "stopped" },
};

// A list gives `components` only where they do not follow from what is out.
const componentsOf = ({ fleet, out, components }) =>
  components ??
  fleet.components.map((component) => ({ component, state: out.includes(component) ? "out" : "running" }));

function inBrief(system) {
  const all = componentsOf(system);
  const waiting = all.filter(({ state }) => state === "standby").map(({ component }) => component);
  const facts = [
    system.out.length > 0 && `${names(labelsOf(system, system.out), 3)} out`,
    waiting.length > 0 && `${names(labelsOf(system, waiting), 2)} on standby`,
    all.some(({ state }) => state === "turns") && (system.out.length > 0 ? "others in turns" : "all in, taking turns"),
  ];
  return facts.filter(Boolean).join("; ") || "all in";
}

export function componentsCell(system) {
  const all = componentsOf(system);
  const pip = ({ component, state }) =>
    h("i", { title: `${labelOf(system, component)}: ${STATES[state].label}`, "data-state": state });
  return [
    all.length <= MOST_PIPS && h("div.pips", { "aria-hidden": "true", "data-kind": system.state }, all.map(pip)),
    h("small", inBrief(system)),
  ];
}

/** For a table that is too narrow for their column. Where all run, the state says enough. */
export const componentsInName = (system) => system.components && h("div.without-optional", componentsCell(system));

export function componentsPanel({ timeUnit }, { components }) {
  const entry = ({ component, tag, state, reason, since, factor }) =>
    h(
      "li",
      { key: component },
      h("div.entry-head", h("h3", component), badge(STATES[state].kind, STATES[state].label)),
      tag && h("small", "Tag ", tag),
      h("p", reason, since != null && [" Out since ", time(since, timeUnit), "."]),
      factor &&
        h(factor.lower > 1 ? "small.worse" : "small", `${times(factor.ratio)} the typical hazard (${bounds(factor)})`),
    );
  // A card for each disk of a rack would push the risk off the screen.
  const notable = ({ state, factor }) => state === "out" || state === "standby" || factor?.lower > 1;
  const shown = components.length > MOST_PIPS ? components.filter(notable) : components;
  const others = components.filter((component) => !shown.includes(component));
  const note =
    others.length > 0 &&
    `${count(others.length)} of ${count(components.length)} are ${STATES[others[0].state].label.toLowerCase()}, ` +
      "and are not listed.";
  return panel({ title: "Components", note }, shown.length > 0 && h("ul.parts", shown.map(entry)));
}
