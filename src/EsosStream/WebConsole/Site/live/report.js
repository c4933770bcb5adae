// The report of a period that the reader chooses; at first, of last month.

import { periodTitle, periodView } from "../fleet/period.js";
import { h } from "../shared/dom.js";
import { moment } from "../shared/format.js";
import { heading, redraw } from "../shared/widgets.js";
import { Resource, get } from "./api.js";
import { systemLink } from "./links.js";

const MOST_SYSTEMS = 8;

// A report reads every event, so it is not asked for as often as the live figures are.
const REST_MS = 300_000;

function firstOfMonth(monthsAhead) {
  const now = new Date();
  return moment(new Date(now.getFullYear(), now.getMonth() + monthsAhead, 1)).slice(0, 10);
}

// It outlasts the page, so that the way back from a system leads to the same report.
const period = { from: firstOfMonth(-1), to: firstOfMonth(0) };

export function reportPage() {
  const ask = (query) => new Resource((signal) => get(["report"], { ...query, limit: MOST_SYSTEMS }, signal), REST_MS);
  let report = ask({ ...period });

  function show(event) {
    event.preventDefault();
    Object.assign(period, Object.fromEntries(new FormData(event.target)));
    report = ask({ ...period });
    redraw();
  }

  const date = (label, name) =>
    h("label", label, " ", h("input", { type: "date", name, required: true, value: period[name] }));
  return {
    title: () => "Report",
    resources: () => [report],
    view: () => [
      heading(report.data ? periodTitle(report.data) : "Report"),
      h(
        "form.tools.period-choice",
        { onsubmit: show },
        date("From", "from"),
        date("To the start of", "to"),
        h("button", { type: "submit" }, "Show"),
        h("button", { type: "button", onclick: () => print() }, "Print"),
      ),
      report.show((data) => periodView(data, systemLink)),
    ],
  };
}
