// Booking, changing and withdrawing one system's jobs. A job is saved only after its planner has seen its risk.
import { h } from "../shared/dom.js";
import { labelOf, moment, percent, range, zone } from "../shared/format.js";
import { notice } from "../shared/widgets.js";
import { clashesOf } from "../fleet/schedule.js";
import { act, button, choice, entered, timeField } from "./act.js";
import { write } from "./api.js";

const describe = (job) =>
  `${job.component == null ? "the stop" : `the work on ${labelOf(job, job.component)}`} from ${moment(job.from)}`;

function tomorrowAt(hour) {
  const now = new Date();
  return new Date(now.getFullYear(), now.getMonth(), now.getDate() + 1, hour).toISOString();
}

function fieldsOf(detail, { component, from, until, dueBack }) {
  const components = detail.components.map((one) => one.component);
  const places = [...new Set([...components, component ?? components[0]])];
  return [
    choice("Work on", "component", component ?? "", [
      ...places.map((one) => [one, one === "*" ? "Not named" : labelOf(detail, one)]),
      ["", "The whole system, which is stopped"],
    ]),
    timeField(`From (${zone()})`, "from", from, true),
    timeField("Until", "end", dueBack ?? until, true),
    choice("At that time", "ending", dueBack ? "dueBack" : "until", [
      ["until", "It counts as back in service"],
      ["dueBack", "It is due back, and someone reports that"],
    ]),
  ];
}

function previewOf(job) {
  const { component, risk, takesDown } = job;
  const clashes = clashesOf(job);
  const chance = risk
    ? `The chance of being down meanwhile is ${percent(risk.probability)} (${range(risk.lower, risk.upper, percent)}).`
    : "The chance of being down meanwhile is not known.";
  return h(
    "div",
    { role: "status" },
    notice(
      takesDown ? "critical" : clashes.length > 0 ? "warning" : "info",
      clashes.length > 0 ? `${clashes.join(". ")}. ` : "It clashes with nothing. ",
      component != null && chance,
    ),
  );
}

/** `detail()` gives the system with its components. */
export function planning(fleet, system, detail) {
  function edit(title, job, verb, done) {
    function send({ component, from, end, ending }, query) {
      const body = {
        fleet: fleet().fleet,
        system,
        component: component || null,
        from: entered(from, job.from),
        [ending]: entered(end, job.dueBack ?? job.until),
      };
      return write(job.id ? "PUT" : "POST", job.id ? ["jobs", job.id] : ["jobs"], query, body, job.etag);
    }

    act({
      title,
      fields: (seen) => [fieldsOf(detail(), job), seen && previewOf(seen)],
      verb: (seen) => (seen ? verb : "Check"),
      preview: (values) => send(values, { preview: true }),
      submit: async (values, signature) => `${done}: ${describe(await send(values, signature))}.`,
    });
  }

  const withdraw = (job) =>
    act({
      title: `Withdraw ${describe(job)}`,
      fields: () =>
        h(
          "p",
          job.state === "planned"
            ? "It will be taken off the schedule."
            : "It has begun, and will count as never having happened. If it is finished, change its end instead.",
        ),
      verb: () => "Withdraw job",
      async submit(_, signature) {
        await write("DELETE", ["jobs", job.id], signature, undefined, job.etag);
        return `Withdrawn: ${describe(job)}.`;
      },
    });

  const book = () =>
    button("Plan work", () => {
      const draft = { component: detail().components[0].component, from: tomorrowAt(8), until: tomorrowAt(12) };
      edit(`Plan work on ${system}`, draft, "Book", "Booked");
    });

  const change = (job) =>
    h(
      "div.tools.small",
      button("Change", () => edit(`Change ${describe(job)}`, job, "Save", "Changed to"), describe(job)),
      button("Withdraw job", () => withdraw(job), describe(job)),
    );

  return { book, change };
}
