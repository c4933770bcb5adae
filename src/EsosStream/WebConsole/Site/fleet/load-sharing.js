// The one figure for load sharing, as a fleet's card and its page both show it.

import { h } from "../shared/dom.js";
import { bounds, times } from "../shared/format.js";
import { empty } from "../shared/widgets.js";
import { ratioBars } from "./ratios.js";

const MOST_LEVELS_APART = 5;

/** The highest level that a system has run at, or 0. */
export const levelReached = ({ pooled }) =>
  Math.max(0, ...pooled.filter((row) => row.exposure > 0 || row.failures > 0).map((row) => row.level));

export const hasManyLevels = (report) => levelReached(report) > MOST_LEVELS_APART;

export const isAnalysed = ({ verdicts }) => verdicts.length > 0;

/** It follows the verdict, which asks more of the data than that the bounds exclude 1. */
export const sharesLoad = ({ verdicts }) =>
  verdicts.some(({ topic, answer }) => topic === "loadSharing" && /^(Yes|Probably)/.test(answer));

export function stepPerLevel({ effects }) {
  const { perLevel, perLevelLower, perLevelUpper } = effects?.loadSharing ?? {};
  return perLevel == null ? null : { ratio: perLevel, lower: perLevelLower, upper: perLevelUpper };
}

export const lead = (figure, ...meaning) => h("p.lead", h("strong", figure), " ", h("span", meaning));

export const stepLead = (step) =>
  lead(times(step.ratio), `the others' hazard for each component that goes out, all else equal (${bounds(step)})`);

/** A `brief` one has the step per level only where that leads. */
export function loadSharing(fleet, report, { brief } = {}) {
  if (fleet.failsAt === 1) {
    return empty("No redundancy", "The first failure takes a system down, so there is no load to share.");
  }
  if (!isAnalysed(report)) {
    return notAnalysed();
  }
  return (report.effects ? allowedFor(report, brief) : papers(report)) || nothingToCompare();
}

export const notAnalysed = () =>
  empty("Not analysed yet", "The analysis runs in the background, a little after events arrive.");

const nothingToCompare = () =>
  empty("Nothing to compare yet", "It takes failures, and time both with none out and with one out.");

function allowedFor(report, brief) {
  const { ratio, lower, upper, raw } = report.effects.loadSharing;
  const step = stepPerLevel(report);
  const leadsWithStep = step && (hasManyLevels(report) || ratio == null);
  const listsStep = leadsWithStep || (step && !brief && levelReached(report) > 2);
  if (!step && raw == null) {
    return null;
  }
  return [
    leadsWithStep ? stepLead(step) : lead(times(ratio), "the hazard with one component out, all else equal"),
    ratioBars(
      "Load sharing",
      [
        { name: "Raw", detail: leadsWithStep && "one out", ratio: raw },
        { name: "All else equal", detail: leadsWithStep && "one out", ratio, lower, upper },
        listsStep && { name: "Step per level", ...step },
      ].filter(Boolean),
    ),
  ];
}

function papers({ estimates }) {
  const ratio = mantelHaenszel(estimates);
  return (
    Number.isFinite(ratio) && [
      lead(times(ratio), "the hazard while components are out, with no allowance for other causes"),
      ratioBars("Load sharing", [{ name: "Raw", ratio }]),
    ]
  );
}

// ModelComparison.LoadFactor, which the verdict quotes under `effects: none`. The report has it only in that sentence.
function mantelHaenszel(estimates) {
  let [loaded, unloaded] = [0, 0];
  for (const rows of Map.groupBy(estimates, (row) => row.component).values()) {
    const [whole, ...degraded] = rows;
    const total = (field) => degraded.reduce((sum, row) => sum + row[field], 0);
    const exposure = whole.exposure + total("exposure");
    if (exposure > 0) {
      loaded += (total("failures") * whole.exposure) / exposure;
      unloaded += (whole.failures * total("exposure")) / exposure;
    }
  }
  return loaded / unloaded;
}
