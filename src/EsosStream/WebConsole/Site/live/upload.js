// A spreadsheet is stored, or an upload undone, only after the user has seen what that does.
import { h } from "../shared/dom.js";
import { count, moment, names, plural } from "../shared/format.js";
import { notice, panel, table, time } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { accountOf, warningsOf } from "./account.js";
import { act, button, choice, field } from "./act.js";
import { get, post, write } from "./api.js";
import { Paged } from "./paged.js";

const DATES = [
  ["", "As the file or the fleet's settings show"],
  ["day-first", "Day first: 31/12/2026"],
  ["month-first", "Month first: 12/31/2026"],
];

const describe = ({ file, by, at }) => `${file}, uploaded by ${by} at ${moment(at)}`;

const eventTable = (label, events, fleet) =>
  events.length > 0 &&
  table(
    label,
    [
      {
        title: "System",
        kind: "name",
        cell: (event) => [event.system, event.fleet !== fleet && h("small", event.fleet)],
      },
      {
        title: "Event",
        kind: "name",
        cell: (event) => [
          h(event.retracted ? "s" : "span", `${event.component ?? ""} ${event.type}`),
          event.retracted && h("small", "taken back"),
        ],
      },
      { title: "Time", cell: (event) => [time(event.time), event.until && h("small", "until ", time(event.until))] },
    ],
    events,
  );

const inBrief = ({ takenBack, added }) => `${plural(takenBack, "event")} taken back, ${count(added)} new`;

const changesOf = (changes, fleet) => [
  notice(changes.takenBack > 0 ? "warning" : "info", `Against the earlier uploads: ${inBrief(changes)}.`),
  eventTable("What changes", changes.first, fleet),
  changes.first.length < changes.takenBack + changes.added && h("p.note", "Only the first of each kind are listed."),
];

function previewOf({ summary, account, rejected, rejections, first, fleets, changes }, fleet) {
  const others = fleets.filter((name) => name !== fleet);
  return [
    h(
      "p",
      h("strong", `${plural(account.records, "row")} read, ${count(account.ignored)} ignored. `),
      `They give ${plainly(summary)}.`,
    ),
    others.length > 0 && notice("warning", `Some or all of it goes to ${names(others)}, not to ${fleet}.`),
    warningsOf(account),
    rejected > 0 &&
      notice(
        "warning",
        `${plural(rejected, "row")} cannot be read, and will be left out.`,
        rejections.map((rejection) => h("small", plainly(rejection))),
      ),
    changes && changesOf(changes, fleet),
    accountOf(account),
    !changes && eventTable("Its first events", first, fleet),
  ];
}

// A browser will not read a file that has changed since it was chosen, so what is stored is what was previewed.
async function bytesOf(file) {
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} has been changed or moved since you chose it. Choose it again.`);
  });
  return new Blob([bytes]);
}

export function uploads(fleet) {
  const resource = new Paged("uploads", 10, (page, signal) => get(["fleets", fleet().fleet, "uploads"], page, signal));

  async function send({ file, ...options }, query) {
    return post(["uploads"], { fleet: fleet().fleet, file: file.name, ...options, ...query }, await bytesOf(file));
  }

  function upload() {
    const earlier = () => resource.data?.items ?? [];
    let replace = "";
    act({
      title: `Upload to ${fleet().fleet}`,
      fields: (seen) => [
        // Emptied first, since a browser does not tell of the same file being chosen again.
        field("File", { type: "file", name: "file", required: true, onclick: ({ target }) => (target.value = "") }),
        field("Sheet, if a workbook has several", { name: "sheet", maxlength: 31, autocomplete: "off" }),
        choice("Dates", "timeFormat", "", DATES),
        earlier().length > 0 &&
          choice("Earlier uploads", "replace", replace, [
            ["", "Keep them all"],
            ...earlier().map((one) => [String(one.id), `Replace ${describe(one)}`]),
          ]),
        seen && previewOf(seen, fleet().fleet),
      ],
      changed({ name, value, files }) {
        const namesake = earlier().find(({ file }) => file === files?.[0]?.name);
        replace = { file: String(namesake?.id ?? ""), replace: value }[name] ?? replace;
      },
      verb: (seen) => (!seen ? "Preview" : replace ? "Replace" : "Store"),
      preview: (values) => send(values, { preview: true }),
      async submit(values, signature) {
        const { changes, stored, repeated, rejected } = await send(values, signature);
        const what = changes ? inBrief(changes) : `${plural(stored, "new event")}, ${count(repeated)} already known`;
        return `${values.file.name}: ${what}, ${plural(rejected, "row")} left out.`;
      },
    });
  }

  const undo = (one) =>
    act({
      title: `Undo ${describe(one)}`,
      fields: (seen) => [
        h("p", "Its events are taken back, unless another upload has them too. Samples and readings stay."),
        seen && changesOf(seen, fleet().fleet),
      ],
      verb: (seen) => (seen ? "Undo" : "Show the changes"),
      preview: () => write("DELETE", ["uploads", one.id], { preview: true }),
      submit: async (_, signature) =>
        `Undone: ${one.file}, with ${inBrief(await write("DELETE", ["uploads", one.id], signature))}.`,
    });

  const entry = (one) =>
    h(
      "li",
      { key: one.id },
      h("span", describe(one)),
      h(
        "div.tools.small",
        button("Undo", () => undo(one), describe(one)),
      ),
    );

  return {
    resource,
    button: () => button("Upload a spreadsheet", upload),
    view: () =>
      resource.data?.items.length > 0 &&
      panel(
        { title: "Uploads" },
        resource.show(({ items }) => [h("ul.entries", items.map(entry)), resource.pager()]),
      ),
  };
}
