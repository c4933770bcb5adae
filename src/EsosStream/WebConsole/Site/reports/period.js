// The page of `esos report --format html`.

import { periodTitle, periodView } from "../fleet/period.js";
import { heading } from "../shared/widgets.js";
import { showReport } from "./page.js";

showReport(periodTitle, (report) => () => [heading(periodTitle(report)), periodView(report)]);
