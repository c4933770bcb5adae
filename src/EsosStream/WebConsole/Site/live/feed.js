// Whether events are coming in and alerts going out, and the events that were turned away.

import { h } from "../shared/dom.js";
import { ago, count, plural } from "../shared/format.js";
import { badge, empty, figures, notice, panel, table, time, unknown } from "../shared/widgets.js";
import { accountOf, warningsOf } from "./account.js";
import { get } from "./api.js";
import { fleetLink } from "./links.js";
import { Paged } from "./paged.js";
import { rejectedEntry } from "./rejected.js";

const MOST_FLEETS = 6;

const topicAccount = (account) => [
  warningsOf(account),
  h(
    "details",
    { key: account.source },
    h("summary", `${account.source}: ${plural(account.records, "record")} since this worker started`),
    accountOf(account),
  ),
];

export function feedHealth(fleets, status) {
  const quietestFirst = (a, b) => new Date(a.lastReceived ?? 0) - new Date(b.lastReceived ?? 0);
  const shown = fleets.length > MOST_FLEETS ? fleets.toSorted(quietestFirst).slice(0, MOST_FLEETS) : fleets;
  return panel(
    { title: "Feed health" },
    status.show(({ kafka, events, outbox, topics }) => [
      figures([
        { label: "Events stored", value: count(events?.stored) },
        { label: "Events rejected", value: count(events?.rejected) },
        kafka
          ? {
              label: "Waiting in Kafka",
              value: kafka.lag == null ? unknown() : count(kafka.lag),
              detail: kafka.bootstrapServers,
            }
          : { label: "Kafka", value: "Not used", detail: "Events come over HTTP" },
      ]),
      kafka?.dropped > 0 &&
        notice(
          "critical",
          `Kafka dropped ${plural(kafka.dropped, "message")} before the service read them. ` +
            "The estimates lack those events until they are sent again.",
        ),
      table(
        "Events by fleet",
        [
          {
            title: shown === fleets ? "Fleet" : `The ${MOST_FLEETS} quietest fleets`,
            kind: "name",
            cell: ({ fleet }) => fleetLink(fleet),
          },
          { title: "Events", kind: "number", cell: (fleet) => count(fleet.events) },
          {
            title: "Last heard",
            kind: "number",
            cell: ({ lastReceived }) => (lastReceived ? time(lastReceived, null, ago(lastReceived)) : "never"),
          },
        ],
        shown,
        ({ fleet }) => fleet,
      ),
      topics?.filter(({ records }) => records > 0).map(topicAccount),
      outbox?.length > 0 &&
        table(
          "Deliveries",
          [
            {
              title: "Destination",
              kind: "name",
              cell: ({ destination, lastError }) => [destination, lastError && h("small", lastError)],
            },
            {
              title: "Waiting",
              kind: "number",
              cell: ({ pending, oldest, skipped }) => [
                count(pending),
                oldest && h("small", `oldest from ${ago(oldest)}`),
                skipped > 0 && h("small", `${count(skipped)} superseded and skipped`),
              ],
            },
            {
              title: "Delivery",
              kind: "number",
              cell: ({ lastError }) => (lastError ? badge("critical", "Failing") : badge("good", "No errors")),
            },
          ],
          outbox,
        ),
    ]),
  );
}

export function rejectedEvents() {
  const resource = new Paged("rejected events", 4, (page, signal) => get(["rejected"], page, signal));

  const list = ({ items }) =>
    items.length === 0
      ? empty(
          "No rejected events",
          "An event that cannot be read, or that names an unknown fleet or component, is kept here with the reason.",
        )
      : [
          h(
            "p.note",
            "These count for nothing. Once the fleet file is corrected, they are taken in by themselves.",
          ),
          h("ul.entries", items.map((item) => rejectedEntry(item))),
          resource.pager(),
        ];

  return { resource, view: () => panel({ title: "Rejected events" }, resource.show(list)) };
}
