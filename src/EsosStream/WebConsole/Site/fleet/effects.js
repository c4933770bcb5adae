// "Why does this fleet fail?": a card for each cause, with its picture.

import { h } from "../shared/dom.js";
import { bounds, count, duration, names, number, percent, plural, range, times } from "../shared/format.js";
import { badge, panel, time } from "../shared/widgets.js";
import { CAUSES, NOTABLE, isShown } from "./causes.js";
import { ageCurve, dateCurve } from "./effect-curves.js";
import { isAnalysed, lead, loadSharing, notAnalysed, sharesLoad } from "./load-sharing.js";
import { ratioBars } from "./ratios.js";

const TITLE = "Why does this fleet fail?";
const MOST_ATTRIBUTES = 6;

const VIEWS = { failureToStart, systems, parts, date, wear, recent, together, attributes };

/** `nameOf(system)` draws a system's name. */
export function effectsPanel(fleet, report, nameOf) {
  if (!isAnalysed(report)) {
    return panel({ title: TITLE }, notAnalysed());
  }

  const { effects } = report;
  const estimated = Object.keys(CAUSES).filter((cause) => effects?.[cause] != null && effects[cause].length !== 0);
  const cards = estimated.map((cause) => {
    const shown = isShown(effects, cause);
    return card(CAUSES[cause].title, shown, [
      VIEWS[cause](effects[cause], { shown, nameOf, report }),
      shown && inflation(effects[cause]),
    ]);
  });
  return panel(
    {
      title: TITLE,
      tools: report.analysedAsOf && h("small", "As of ", time(report.analysedAsOf)),
      note: effects
        ? ["Each figure allows for the other causes. Ranges and shading are 95% bounds. ", leftOut(estimated)]
        : ["The fleet file says ", h("code", "effects: none"), ", so no other cause is looked for."],
    },
    h("div.causes", [card("Load sharing", sharesLoad(report), loadSharing(fleet, report)), ...cards]),
  );
}

function leftOut(estimated) {
  const missing = Object.keys(CAUSES)
    .filter((cause) => !CAUSES[cause].optional && !estimated.includes(cause))
    .map((cause) => CAUSES[cause].title.toLowerCase());
  return missing.length > 0 && `Switched off, or not to be had from these data: ${names(missing)}.`;
}

const card = (title, shown, body) =>
  h(
    "section.cause",
    { key: title, "data-shown": shown },
    h("div.entry-head", h("h3", title), shown ? badge("warning", "Found") : badge("info", "Not found")),
    body,
  );

const inflation = ({ explains }) =>
  explains >= NOTABLE && h("small", `This alone inflates the raw ratio ${times(explains)}.`);

const absent = (text) => h("p.lead.quiet", text);

function systems({ spread, lower, upper, worst }, { shown, nameOf }) {
  const size = `${number(spread, 2)} (${range(lower, upper, (value) => number(value, 2))})`;
  const listed = worst.filter(({ factor }) => shown || factor.lower > 1);
  return [
    shown
      ? lead(times(Math.exp(spread)), "the typical hazard, or more, in one system in six")
      : absent("The systems differ no more than chance would make them."),
    listed.length > 0 &&
      ratioBars(
        "The worst systems",
        listed.map(({ system, factor, failures, expected }) => ({
          name: nameOf(system),
          detail: expectedOf(failures, expected),
          ...factor,
        })),
      ),
    h("small", `The spread of the systems' log factors is ${size}.`),
  ];
}

const chanceMeter = (probability, lower, upper) =>
  h(
    "div",
    { "data-kind": "warning", "aria-hidden": "true" },
    h("div.meter", {
      style: { "--at": `${100 * probability}%`, "--lower": `${100 * lower}%`, "--upper": `${100 * upper}%` },
    }),
    h("div.panel-head", h("small", "never"), h("small", "always")),
  );

function failureToStart({ calls, failures, probability, lower, upper }, { shown }) {
  if (calls === 0) {
    return absent("No standby has been called on yet. Risks assume that about 5% of the starts fail.");
  }

  const chance = range(lower, upper, percent);
  return shown
    ? [
        lead(percent(probability), `chance that a standby fails when it is called on (${chance})`),
        chanceMeter(probability, lower, upper),
        h("p", `That is ${count(failures)} of ${plural(calls, "call")}. Every risk allows for it.`),
      ]
    : [
        absent(`Every standby started, in ${plural(calls, "call")}.`),
        h("small", `The chance of failing is ${chance}.`),
      ];
}

const expectedOf = (failures, expected) =>
  `${plural(failures, "failure")}, ${number(expected, expected < 100 ? 2 : 3)} expected`;

function parts({ worst, attributes }, { nameOf }) {
  return [
    worst.length > 0 && [
      h("p.lead", "Hazard against the same component of a typical system."),
      ratioBars(
        "The worst components",
        worst.slice(0, MOST_ATTRIBUTES).map(({ system, component, tag, factor, failures, expected }) => ({
          name: [`${tag ?? component} in `, nameOf(system)],
          detail: expectedOf(failures, expected),
          ...factor,
        })),
      ),
    ],
    attributes.length > 0 && [
      h("p.lead", "A component's share of the failures, against its usual one."),
      ratioBars(
        "Components by attribute",
        clearestOf(attributes).map(({ name, value, component, ...estimate }) => ({
          name: component,
          detail: `${name}: ${value}`,
          ...estimate,
        })),
      ),
    ],
    worst.length + attributes.length === 0 && absent("Their shares of the failures differ, but none stands out."),
  ];
}

function date(effect, { shown, report }) {
  return [
    shown
      ? lead(times(effect.ratio), `the history's mean hazard, at present (${bounds(effect)})`)
      : absent("No period stands out from the rest of the history."),
    dateCurve(effect.curve, report.timeUnit),
  ];
}

function wear(effect, { shown, report }) {
  const beyond = report.baselines.every(({ isRate }) => isRate) ? "" : ", beyond what the baseline says";
  return [
    shown
      ? lead(times(effect.ratio), `the hazard in old parts against young ones${beyond} (${bounds(effect)})`)
      : absent(`No age stands out from the others${beyond}.`),
    ageCurve(effect.curve, report.timeUnit),
  ];
}

function recent(effect, { shown, report }) {
  if (!shown) {
    return absent("Parts fail no more often for having just been repaired, worked on or near a failure.");
  }

  const others = {
    "After planned work": effect.afterWork,
    "After a second failure": effect.afterRepeat,
    "After a neighbour's failure": effect.afterNeighbour,
  };
  return [
    lead(times(effect.ratio), `the hazard just after a repair, against long after (${bounds(effect)})`),
    ratioBars("Hazard by the time since a repair, and just after other trouble", [
      ...effect.curve.slice(0, -1).map((band) => ({ name: `Up to ${duration(band.to, report.timeUnit, 2)}`, ...band })),
      ...Object.entries(others).flatMap(([name, estimate]) => (estimate ? [{ name, ...estimate }] : [])),
    ]),
  ];
}

function together({ failures, probability, lower, upper }, { shown }) {
  const chance = range(lower, upper, percent);
  const followers = `${plural(failures, "failure")} came just after another component went out`;
  if (!shown) {
    return [
      absent(failures === 0 ? "No failure came with another." : `${followers}, which could be chance.`),
      h("small", `The chance that a component that goes out takes another with it is ${chance}.`),
    ];
  }

  return [
    lead(percent(probability), `chance that a component that goes out takes another with it (${chance})`),
    chanceMeter(probability, lower, upper),
    h("p", `${followers}. Look for a common cause, such as a shared supply.`),
  ];
}

function clearestOf(all) {
  const clarity = ({ lower, upper }) => Math.max(lower, 1 / upper);
  return all.toSorted((a, b) => clarity(b) - clarity(a)).slice(0, MOST_ATTRIBUTES);
}

function attributes(all, { shown }) {
  const clearest = clearestOf(all);
  return [
    shown ? h("p.lead", "Hazard against that of a typical system.") : absent("No attribute stands out."),
    ratioBars(
      "Attributes",
      all
        .filter((attribute) => clearest.includes(attribute))
        .map(({ name, value, per, ...estimate }) => ({
          name: value == null ? name : `${name}: ${value}`,
          detail: value == null && `for each ${number(per)} more`,
          ...estimate,
        })),
    ),
    all.length > clearest.length &&
      h("small", `These are the clearest ${clearest.length} of ${count(all.length)}; the JSON has them all.`),
  ];
}
