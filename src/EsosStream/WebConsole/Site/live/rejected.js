// Records about one system that were rejected, so that what its page shows may be out of date.

import { h } from "../shared/dom.js";
import { ago, plural } from "../shared/format.js";
import { panel, notice, time } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { act, button } from "./act.js";
import { get, post } from "./api.js";
import { Paged } from "./paged.js";

export const rejectedEntry = ({ id, time: at, origin, reason, payload, bytes }, ...tools) =>
  h(
    "li",
    { key: id },
    h("div.entry-head", h("span", plainly(reason)), h("span.when", time(at, null, ago(at)))),
    h("details", h("summary", `${plural(bytes, "byte")} from ${origin}`), h("code.payload", payload)),
    tools.length > 0 && h("div.tools.small", tools),
  );

const dismissButton = (verb, about, which) =>
  button(
    verb,
    () =>
      act({
        title: `Dismiss ${about}`,
        fields: () => h("p", "Nothing is taken in. The system and its alerts only stop warning of it."),
        verb: () => "Dismiss",
        async submit(_, signature) {
          await post(["rejected", "dismiss"], {}, { ...which, ...signature });
          return `Dismissed ${about}.`;
        },
      }),
    about,
  );

/** The rejections that mark the system of `scope()`. */
export function systemRejections(scope) {
  const resource = new Paged("rejected records", 3, (page, signal) =>
    get(["rejected"], { ...scope(), ...page }, signal),
  );
  const entry = (item) => rejectedEntry(item, dismissButton("Dismiss", `rejection ${item.id}`, { ids: [item.id] }));

  const view = ({ rejected }) =>
    rejected &&
    panel(
      {
        title: "Rejected records",
        tools: rejected.count > 1 && dismissButton("Dismiss all", `all rejections of ${scope().system}`, scope()),
      },
      notice(
        "warning",
        `Its state may be out of date: ${plural(rejected.count, "record")} about it could not be read. `,
        "Send the right one, or mend the fleet file, which has it read again.",
      ),
      resource.show(({ items }) => [h("ul.entries", items.map(entry)), resource.pager()]),
    );
  return { resource, view };
}
