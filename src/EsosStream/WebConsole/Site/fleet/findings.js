import { h } from "../shared/dom.js";
import { capital, design, zone } from "../shared/format.js";
import { heading, time } from "../shared/widgets.js";
import { stateCounts } from "./systems.js";

export const fleetHeading = fleet =>
  h("div.panel-head",
    heading(fleet.fleet, `${capital(design(fleet))}. `, fleet.asOf != null && ["As of ", time(fleet.asOf, fleet.timeUnit), typeof fleet.asOf === "string" && ` (${zone()})`, "."]),
    stateCounts(fleet.systems));

export const testsPanel = () => null;
export const qualityPanel = () => null;
