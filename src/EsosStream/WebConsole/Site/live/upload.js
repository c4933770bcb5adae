// A spreadsheet is stored only after its sender has seen how it is read.
import { h } from "../shared/dom.js";
import { count, plural } from "../shared/format.js";
import { notice, table, time } from "../shared/widgets.js";
import { accountOf, warningsOf } from "./account.js";
import { act, button, field } from "./act.js";
import { post } from "./api.js";

const previewOf = ({ summary, account, rejected, rejections, first }) => [
  h("p", h("strong", summary)),
  warningsOf(account),
  rejected > 0 &&
    notice(
      "warning",
      `${plural(rejected, "row")} cannot be read, and will be left out.`,
      rejections.map((rejection) => h("small", rejection)),
    ),
  accountOf(account),
  first.length > 0 &&
    table(
      "Its first events",
      [
        { title: "System", kind: "name", cell: (event) => event.system },
        {
          title: "Event",
          kind: "name",
          cell: (event) => h(event.retracted ? "s" : "span", `${event.component ?? ""} ${event.type}`),
        },
        { title: "Time", cell: (event) => [time(event.time), event.until && h("small", "until ", time(event.until))] },
      ],
      first,
    ),
];

export function uploadButton(fleet) {
  const send = ({ file }, query) => post(["uploads"], { fleet, file: file.name, ...query }, file);
  return button("Upload a spreadsheet", () =>
    act({
      title: `Upload to ${fleet}`,
      fields: (seen) => [field("File", { type: "file", name: "file", required: true }), seen && previewOf(seen)],
      verb: (seen) => (seen ? "Store" : "Preview"),
      preview: (values) => send(values, { preview: true }),
      async submit(values, signature) {
        const receipt = await send(values, signature);
        return (
          `${values.file.name}: ${plural(receipt.stored, "new event")}, ${count(receipt.repeated)} already known, ` +
          `${plural(receipt.rejected, "row")} left out.`
        );
      },
    }),
  );
}
