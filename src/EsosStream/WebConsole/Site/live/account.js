// What came of reading a file or a topic.
import { h } from "../shared/dom.js";
import { count, plural } from "../shared/format.js";
import { notice, table } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";

export const warningsOf = ({ warnings }) => warnings.map((warning) => notice("warning", plainly(warning)));

export const accountOf = ({ source, records, outcomes, values, unused, unmatched, notes }) => [
  table(
    `What the records of ${source} became`,
    [
      { title: `${plural(records, "record")} became`, kind: "name", cell: ({ what }) => what },
      { title: "Records", kind: "number", cell: (outcome) => count(outcome.records) },
    ],
    outcomes,
  ),
  values.length > 0 &&
    table(
      `The values in ${source}`,
      [
        { title: "Value", kind: "name", cell: ({ of, value }) => [value, h("small", of)] },
        { title: "Meaning", kind: "name", cell: ({ meaning }) => meaning },
        { title: "Seen", kind: "number", cell: (value) => count(value.count) },
      ],
      values,
    ),
  unused.length > 0 && h("p.note", `Not used: ${unused.join(", ")}.`),
  unmatched.length > 0 && h("p.note", `Never matched: ${unmatched.join(", ")}.`),
  notes.map((note) => h("p.note", plainly(note))),
];
