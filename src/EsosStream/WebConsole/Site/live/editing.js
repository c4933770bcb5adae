// Recording, correcting and retracting events. Each carries a revision, so the latest word stands.
import { h } from "../shared/dom.js";
import { capital, moment, zone } from "../shared/format.js";
import { act, button, choice, field } from "./act.js";
import { post } from "./api.js";

const OF_COMPONENTS = ["failed", "removed", "repaired", "replaced"];
const OF_SYSTEMS = ["stopped", "resumed", "started"];

const local = (time) => (time ? moment(time).replace(" ", "T") : "");

// The field has whole seconds, so a time that was left alone is sent as it came.
function entered(text, before) {
  const unchanged = before && Date.parse(text) === Date.parse(local(before));
  return text ? (unchanged ? before : new Date(text).toISOString()) : null;
}

const describe = ({ component, type, time }) => `${component ?? "the system"} ${type} at ${moment(time)}`;

const named = ({ type, component, assigned, time, until, age }) => ({
  type,
  component: assigned ? "*" : component,
  time,
  until,
  age,
});

function fieldsOf(fleet, { type, component, time, until }) {
  const moments = { type: "datetime-local", step: 1 };
  const options = (all) => [...new Set(all)].filter(Boolean);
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
      component ?? fleet.components[0],
      options([...fleet.components, component]).map((one) => [one, one === "*" ? "Not named" : one]),
    ),
    field(`At (${zone()})`, { ...moments, name: "time", value: local(time), required: true }),
    field("Until, if its end is known", { ...moments, name: "until", value: local(until) }),
  ];
}

const eventOf = ({ type, component, time, until }, before) => ({
  type,
  component: OF_SYSTEMS.includes(type) ? null : component,
  time: entered(time, before.time),
  until: entered(until, before.until),
  age: type === before.type ? before.age : null,
});

const isSame = (a, b) => a.type === b.type && a.time === b.time && (a.component ?? null) === (b.component ?? null);

/** The buttons that change one system's events. */
export function editing(fleet, system) {
  function send(events, signature, known = 0) {
    const revision = Math.max(1000 * Date.now(), known + 1);
    const messages = events.map((event) => ({ ...event, fleet: fleet().fleet, system, mapped: true, revision }));
    return post(["events"], signature, messages);
  }

  const record = (title, draft) =>
    button(title, () => {
      // A fleet that replays history would jump to today.
      const now = (fleet().clock === "event" && Date.parse(fleet().asOf)) || Date.now();
      const event = { time: new Date(1000 * Math.floor(now / 1000)).toISOString(), ...draft };
      act({
        title: `${title} for ${system}`,
        fields: () => fieldsOf(fleet(), event),
        verb: () => "Save",
        async submit(values, signature) {
          const wanted = eventOf(values, event);
          const { planned } = await send([wanted], signature);
          return `${planned > 0 && Date.parse(wanted.time) > Date.now() ? "Planned" : "Recorded"}: ${describe(wanted)}.`;
        },
      });
    });

  const correct = (verb, event) => () =>
    act({
      title: `${verb}: ${describe(event)}`,
      fields: () => fieldsOf(fleet(), named(event)),
      verb: () => "Save",
      async submit(values, signature) {
        const wanted = eventOf(values, event);
        const withdrawn = isSame(wanted, named(event)) ? [] : [{ ...named(event), retracted: true }];
        await send([...withdrawn, wanted], signature, event.revision);
        return `Changed to: ${describe(wanted)}.`;
      },
    });

  const retract = (verb, event) => () =>
    act({
      title: `${verb}: ${describe(event)}`,
      fields: () => h("p", "It will count for nothing. Recording it again brings it back."),
      verb: () => verb,
      async submit(_, signature) {
        const { stored } = await send([{ ...named(event), retracted: true }], signature, event.revision);
        if (stored === 0) {
          throw new Error("No such event was sent. If it is worked out from samples, correct those.");
        }
        return `Withdrawn: ${describe(event)}.`;
      },
    });

  const change = (event, [toCorrect, toRetract] = ["Correct", "Retract"]) =>
    h(
      "div.tools.small",
      button(toCorrect, correct(toCorrect, event), describe(event)),
      button(toRetract, retract(toRetract, event), describe(event)),
    );

  const changeJob = ({ state, component, from, until }) =>
    state === "planned" &&
    change({ type: component == null ? "stopped" : "removed", component, time: from, until }, ["Move", "Cancel"]);

  return { record, change, changeJob };
}
