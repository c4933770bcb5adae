import { h } from "../shared/dom.js";
import { ago, capital } from "../shared/format.js";
import { panel, time } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { get } from "./api.js";
import { Paged } from "./paged.js";

const entry = ({ id, at, by, kind, fleet, system, subject, note }) =>
  h(
    "li",
    { key: id },
    h(
      "div.entry-head",
      h("strong", `${capital(kind)} by ${by}`),
      h("span.quiet", system ?? fleet),
      h("span.when", time(at, null, ago(at))),
    ),
    h("p", plainly(subject)),
    note && h("p.quiet", note),
  );

/** What people have done to whatever matches `scope()`. */
export function actionList(scope) {
  const resource = new Paged("actions", 5, (page, signal) => get(["actions"], { ...scope(), ...page }, signal));
  const view = () =>
    resource.data?.items.length > 0 &&
    panel(
      { title: "Who did what" },
      resource.show(({ items }) => [h("ul.entries", items.map(entry)), resource.pager()]),
    );
  return { resource, view };
}
