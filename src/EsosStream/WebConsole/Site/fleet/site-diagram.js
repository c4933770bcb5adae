// A site's needs as blocks, laid out by ECharts as a tree. Three levels fit a phone, and more scroll.
import { chart } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { names, percent } from "../shared/format.js";

const ROW = 90;
const GROUP = [46, 26];
const BLOCK = [118, 54];
const COLUMN = 58;

function groupName({ atLeast, of }) {
  if (atLeast === of.length) {
    return "all";
  }
  return atLeast === 1 ? "any" : `${atLeast} of ${of.length}`;
}

/** With its state, whether the weakest path runs through it, and how many rows and columns it takes. */
function blockOf(need, members, weakest) {
  if (need.member != null) {
    const { member, fleet, system, state, standsBy, probability } = members[need.member];
    const isUp = state !== "down" && state !== "stopped";
    const words = [standsBy && state === "healthy" ? "standing by" : state, isUp && percent(probability)];
    const name = `${system}\n${fleet}\n${words.filter(Boolean).join(", ")}`;
    return { name, state, isUp, isWeakest: weakest.includes(member), rows: 1, columns: 0 };
  }
  const parts = need.of.map((part) => blockOf(part, members, weakest));
  const isUp = parts.filter((part) => part.isUp).length >= need.atLeast;
  const isWhole = parts.every(({ state }) => state === "healthy");
  return {
    name: groupName(need),
    state: (!isUp && "down") || (isWhole ? "healthy" : "degraded"),
    isUp,
    isWeakest: parts.some((part) => part.isWeakest),
    rows: parts.reduce((sum, part) => sum + part.rows, 0),
    columns: 1 + Math.max(...parts.map((part) => part.columns)),
    parts,
  };
}

// ECharts knows a node by its id from one drawing to the next, and names repeat.
function nodeOf({ name, state, isWeakest, parts }, colours, id = "0") {
  const colour = { healthy: colours.good, degraded: colours.warning, down: colours.critical }[state] ?? colours.quiet;
  const size = parts ? GROUP : BLOCK;
  return {
    id,
    name,
    symbolSize: size,
    symbolOffset: parts ? [0, 0] : [(BLOCK[0] - GROUP[0]) / 2, 0],
    itemStyle: { color: colours.surface, borderColor: colour, borderWidth: isWeakest ? 2.5 : 1.5 },
    lineStyle: { color: isWeakest ? colours.accent : colours.idle, width: isWeakest ? 4 : 1.5 },
    label: { color: colour, fontWeight: isWeakest ? "bold" : "normal", width: size[0] - 6, overflow: "truncate" },
    children: parts?.map((part, place) => nodeOf(part, colours, `${id}.${place}`)),
  };
}

/** The weakest path leads to its likeliest cut, or while it is down to what is out. */
export function siteDiagram({ site, state, out, needs, members, cuts }) {
  const weakest = state === "down" ? out : (cuts[0]?.members ?? []);
  const root = blockOf(needs, members, weakest);
  const options = (data, colours) => ({
    series: [
      {
        type: "tree",
        data: [nodeOf(data, colours)],
        symbol: "rect",
        expandAndCollapse: false,
        silent: true,
        left: GROUP[0] / 2 + 4,
        right: BLOCK[0] - GROUP[0] / 2 + 4,
        top: 4,
        bottom: 4,
        label: { position: "inside", fontSize: 11, lineHeight: 15 },
      },
    ],
  });
  const width = BLOCK[0] + 8 + COLUMN * root.columns;
  const label = `Block diagram of ${site}. ${weakest.length > 0 ? `Its weakest path leads to ${names(weakest)}.` : ""}`;
  return h(
    "div.scroll",
    { tabindex: 0, role: "group", "aria-label": "Block diagram" },
    h(
      "div",
      { style: { "min-width": `${width}px`, "max-width": `${2 * width}px` } },
      chart({ label, height: ROW * root.rows + 10, data: root, options }),
    ),
  );
}
