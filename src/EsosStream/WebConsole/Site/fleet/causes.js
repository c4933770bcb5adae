// Which causes of failure, besides load sharing, a fleet's data show.

import { differsFromOne } from "./ratios.js";

/** As in the verdict, an effect that inflates the raw ratio by less is not worth naming. */
export const NOTABLE = 1.1;

// Systems that differ by less than a tenth are alike for every purpose.
const LEAST_SPREAD = 0.1;

// The analysis asks whether chance explains them only where it would bring three, and that seldom makes eight.
const FEWEST_TOGETHER = 8;

// `explains` is exactly 1 where chance does explain them, and null where no other failure is left to compare with.
function comeTogether({ failures, explains }) {
  const inflates = explains == null || explains >= NOTABLE;
  return inflates ? failures > 0 : failures >= FEWEST_TOGETHER && explains !== 1;
}

/**
 * By their keys in `effects`. `shows(effect)` says whether the data tell it from no effect at all.
 * Many fleets have no use for an `optional` one, so its absence is not pointed out.
 */
export const CAUSES = {
  failureToStart: { title: "Failure to start", optional: true, shows: ({ failures }) => failures > 0 },
  systems: { title: "Unlike systems", shows: ({ lower }) => lower > LEAST_SPREAD },
  parts: { title: "Unlike components", optional: true, shows: () => true },
  together: { title: "Failing together", shows: comeTogether },
  date: { title: "Date", shows: ({ curve }) => curve.some(differsFromOne) },
  wear: { title: "Age", shows: (wear) => differsFromOne(wear) || wear.curve.some(differsFromOne) },
  recent: { title: "Recent trouble", optional: true, shows: ({ shows }) => shows },
  attributes: { title: "Attributes", optional: true, shows: (attributes) => attributes.some(differsFromOne) },
};

export const isShown = (effects, cause) => effects?.[cause] != null && CAUSES[cause].shows(effects[cause]);
