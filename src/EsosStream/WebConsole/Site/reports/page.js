// What every report does: read the data that the file carries, and draw a view of it.

import { h, render } from "../shared/dom.js";

export function showReport(title, makeView) {
  const { version, result } = JSON.parse(document.getElementById("data").textContent);
  const view = makeView(result);
  const draw = () =>
    render(
      document.getElementById("view"),
      view(),
      h(
        "p.note",
        `Made by EsosStream ${version}. The method is that of Pesch, Polpo, Cripps and Cramer, `,
        h("cite", "Modelling failure risks in load sharing systems with heterogeneous components"),
        ". Charts by Apache ECharts.",
      ),
    );
  document.title = `${title(result)} · EsosStream`;
  addEventListener("redraw", draw);
  draw();
}
