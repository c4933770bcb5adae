import { chart, guides, line, tooltip } from "../shared/chart.js";
import { duration, moment, names, percent, share } from "../shared/format.js";
import { panel } from "../shared/widgets.js";
import { Resource, get } from "./api.js";
import { thresholdsOf } from "./risk.js";

export function pastRisk(fleet, name) {
  const resource = new Resource(
    (signal) => get(["fleets", fleet().fleet, "systems", name, "risk-history"], {}, signal),
    5000,
  );
  const view = () =>
    (resource.error || resource.data?.items.some(({ probability }) => probability != null)) &&
    panel(
      {
        title: "Its risk in the past",
        note:
          `The chance of going down within ${duration(fleet().alerts.horizon, fleet().timeUnit)} after each event, ` +
          "by today's estimates. There is none while it is stopped.",
      },
      resource.show(({ items }) => plot(fleet(), items)),
    );
  return { resource, view };
}

function plot(fleet, points) {
  const highest = points.reduce((a, b) => (b.probability > a.probability ? b : a));
  return chart({
    label: `The risk was highest on ${moment(highest.time)}, at ${percent(highest.probability)}.`,
    height: 200,
    data: points,
    options: (_, colours) => ({
      tooltip: tooltip("axis", ([{ dataIndex }]) => {
        const { time, probability, state, out } = points[dataIndex];
        return [
          moment(time),
          ["Chance", percent(probability)],
          ["State", state],
          out.length > 0 && ["Out", names(out)],
        ];
      }),
      grid: { top: 12 },
      xAxis: { type: "time" },
      yAxis: { min: 0, max: highest.probability > 0.8 ? 1 : undefined, format: share },
      series: [
        line(0, colours, {
          step: "end",
          showSymbol: false,
          data: points.map(({ time, probability }) => [Date.parse(time), probability]),
          markLine: guides(colours, thresholdsOf(fleet, colours)),
        }),
      ],
    }),
  });
}
