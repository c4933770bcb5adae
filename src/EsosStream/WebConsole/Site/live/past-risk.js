import { chart, guides, line, tooltip } from "../shared/chart.js";
import { h } from "../shared/dom.js";
import { duration, labelsOf, moment, names, percent, share } from "../shared/format.js";
import { panel, redraw, select } from "../shared/widgets.js";
import { Resource, get } from "./api.js";
import { thresholdsOf } from "./risk.js";

const MOST_EPISODES = 10;

/** The stretches in which something was out, with a margin on each side, the highest peak first. */
function episodesOf(points) {
  const episodes = [];
  let open;
  for (const point of points) {
    if (point.out.length > 0) {
      if (!open) {
        open = { from: Date.parse(point.time), peak: point };
        episodes.push(open);
      }
      open.peak = point.probability > open.peak.probability ? point : open.peak;
    }
    if (open) {
      open.to = Date.parse(point.time);
      open = point.out.length > 0 ? open : null;
    }
  }
  return episodes
    .toSorted((a, b) => b.peak.probability - a.peak.probability || b.from - a.from)
    .slice(0, MOST_EPISODES)
    .map(({ from, to, peak }) => {
      const margin = Math.max((to - from) / 4, 60_000);
      return { peak, min: from - margin, max: to + margin };
    });
}

export function pastRisk(fleet, name) {
  const resource = new Resource(
    (signal) => get(["fleets", fleet().fleet, "systems", name, "risk-history"], {}, signal),
    5000,
  );
  let chosen = "";

  function choose(time) {
    chosen = time;
    redraw();
  }

  function view(system) {
    const episodes = episodesOf(resource.data?.items ?? []);
    const episode = episodes.find(({ peak }) => peak.time === chosen);
    const stretches = [
      ["", "All of its past"],
      ...episodes.map(({ peak }) => [peak.time, `${percent(peak.probability)} on ${moment(peak.time)}`]),
    ];
    return (
      (resource.error || resource.data?.items.some(({ probability }) => probability != null)) &&
      panel(
        {
          title: "Its risk in the past",
          note:
            `The chance of going down within ${duration(fleet().alerts.horizon, fleet().timeUnit)} after each event, ` +
            "by today's estimates. There is none while it is stopped.",
          tools: episodes.length > 0 && select("Zoom to a peak", episode ? chosen : "", stretches, choose),
        },
        resource.show(({ items }) => h("div", { key: chosen }, plot(fleet(), system, items, episode))),
      )
    );
  }
  return { resource, view };
}

function plot(fleet, system, points, episode) {
  const highest = episode?.peak ?? points.reduce((a, b) => (b.probability > a.probability ? b : a));
  return chart({
    label: `The risk was highest on ${moment(highest.time)}, at ${percent(highest.probability)}.`,
    height: 200,
    zooms: true,
    data: [points, episode],
    options: (_, colours) => ({
      tooltip: tooltip("axis", ([{ dataIndex }]) => {
        const { time, probability, state, out } = points[dataIndex];
        return [
          moment(time),
          ["Chance", percent(probability)],
          ["State", state],
          out.length > 0 && ["Out", names(labelsOf(system, out))],
        ];
      }),
      grid: { top: 12 },
      xAxis: { type: "time", min: episode?.min, max: episode?.max },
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
