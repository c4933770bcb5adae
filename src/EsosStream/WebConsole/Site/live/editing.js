// Recording, correcting and retracting events. A change names the version that it saw, and fails if that has gone.
import { h } from "../shared/dom.js";
import { capital, labelOf, moment, zone } from "../shared/format.js";
import { act, button, choice, entered, timeField } from "./act.js";
import { post, write } from "./api.js";

const OF_COMPONENTS = ["failed", "removed", "repaired", "replaced", "idled", "engaged"];
const OF_SYSTEMS = ["stopped", "resumed", "started"];

function fieldsOf(detail, { type, component, assigned, time, until, dueBack }) {
  const components = detail.components.map((one) => one.component);
  const options = (all) => [...new Set(all)].filter(Boolean);
  const named = assigned ? "*" : component;
  return [
    choice(
      "What",
      "type",
      type,
      options([...OF_COMPONENTS, ...OF_SYSTEMS, type]).map((one) => [one, capital(one)]),
    ),
    choice(
      "Component, unless it is about the whole system",
      "component",
      named ?? components[0],
      options([...components, named]).map((one) => [one, one === "*" ? "Not named" : labelOf(detail, one)]),
    ),
    timeField(`At (${zone()})`, "time", time, true),
    dueBack ? timeField("Due back", "dueBack", dueBack) : timeField("Until, if its end is known", "until", until),
  ];
}

/** The buttons that change one system's events. `detail()` gives the system with its components. */
export function editing(fleet, system, detail) {
  const address = () => ({ fleet: fleet().fleet, system });
  const describe = ({ component, type, time }) =>
    `${labelOf(detail(), component) ?? "the system"} ${type} at ${moment(time)}`;

  const eventOf = ({ type, component, time, until, dueBack }, before) => ({
    ...address(),
    type,
    component: OF_SYSTEMS.includes(type) ? null : component,
    time: entered(time, before.time),
    until: entered(until, before.until),
    dueBack: entered(dueBack, before.dueBack),
    age: type === before.type ? before.age : null,
    mapped: true,
  });

  const record = () =>
    button("Record an event", () => {
      // A fleet that replays history would jump to today.
      const now = (fleet().clock === "event" && Date.parse(fleet().asOf)) || Date.now();
      const event = { type: "failed", time: new Date(1000 * Math.floor(now / 1000)).toISOString() };
      act({
        title: `Record an event for ${system}`,
        fields: () => fieldsOf(detail(), event),
        verb: () => "Save",
        async submit(values, signature) {
          // The revision brings back an event that was retracted.
          const wanted = { ...eventOf(values, event), revision: 1000 * Date.now() };
          const { planned } = await post(["events"], signature, wanted);
          return `${planned > 0 && Date.parse(wanted.time) > Date.now() ? "Planned" : "Recorded"}: ${describe(wanted)}.`;
        },
      });
    });

  const replace = (method, event, signature, wanted) =>
    write(method, ["events", event.version], { ...address(), ...signature }, wanted);

  const correct = (event) =>
    act({
      title: `Correct: ${describe(event)}`,
      fields: () => fieldsOf(detail(), event),
      verb: () => "Save",
      async submit(values, signature) {
        const wanted = eventOf(values, event);
        await replace("PUT", event, signature, wanted);
        return `Changed to: ${describe(wanted)}.`;
      },
    });

  const retract = (event) =>
    act({
      title: `Retract: ${describe(event)}`,
      fields: () => h("p", "It will count for nothing. Recording it again brings it back."),
      verb: () => "Retract",
      async submit(_, signature) {
        await replace("DELETE", event, signature);
        return `Retracted: ${describe(event)}.`;
      },
    });

  const change = (event) =>
    h(
      "div.tools.small",
      button("Correct", () => correct(event), describe(event)),
      button("Retract", () => retract(event), describe(event)),
    );

  return { record, change };
}
