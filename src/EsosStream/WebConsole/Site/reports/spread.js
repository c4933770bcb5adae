// How a simulated estimator scatters, in figures and as a density.

import { h } from "../shared/dom.js";
import { levelName, number } from "../shared/format.js";
import { empty, unknown } from "../shared/widgets.js";
import { curves } from "./curves.js";

export const meanAndSd = (spread) =>
  spread?.mean == null
    ? unknown("it never existed")
    : [number(spread.mean), spread.sd != null && h("span.quiet", ` (${number(spread.sd)})`)];

export const pointsOf = (density) => density?.x.map((x, index) => [x, density.y[index]]) ?? [];

export const densityCard = ({ component, level, truth, density, unrestricted }) =>
  h(
    "section.component",
    h("h3", `Level ${level} (${levelName(level)})`),
    !density && !unrestricted.density
      ? empty("Too few estimates for a density")
      : curves({
          label:
            `Densities of the restricted and the unrestricted estimate of component ${component} ` +
            `at level ${level}, whose true value is ${number(truth)}`,
          height: 260,
          x: { name: "estimate" },
          y: { name: "density", splitNumber: 3 },
          lines: [
            { name: "Restricted", points: pointsOf(density) },
            { name: "Unrestricted", tone: 1, points: pointsOf(unrestricted.density) },
          ],
          marks: [{ xAxis: truth, text: "true value" }],
        }),
  );
