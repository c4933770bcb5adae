fleets:
  - name: pumps
    components: [p1, p2, p3]
    failsAt: 3
    clock: event
    since: 2025-01-01
    # The effects that the release had. Every second failure of this log comes five hours after the first, which
    # `recent` tells from load, and the alerts that the release stored would rightly end.
    effects: [systems, date, wear, together, attributes]
    costs: {planned: 1, failure: 5}
    systems:
      - {name: mill, components: [p1, p2], failsAt: 2, consequence: 5, tags: {p1: WW-101}, attributes: {site: coast}}
      - {name: ford, attributes: {site: coast}}
      - {name: weir, attributes: {site: inland}}
      - {name: lock, attributes: {site: inland}}
      - {name: dock, attributes: {site: inland}}
      - {name: quay, attributes: {site: coast}}
    alerts: {horizon: 72h, warning: 0.025, critical: 0.99}
  - name: fans
    components: [left, right]
    clock: event
    since: 2025-01-01
    baseline: {family: weibull, shape: fit}
    alerts: {horizon: 0.001}
    input: {fields: {record: order}}
  - name: wells
    components: [a, b]
    duty: 1
    turns: reported
    clock: event
    since: 2025-01-01
    alerts: {horizon: 0.001}
    input:
      fields: {tag: id, value: v, time: t}
      tags:
        - {match: "Well.{system}.{component}.Fault", values: {0: repaired, 1: failed}}
        - {match: "Well.{system}.{component}.Run", values: {0: idled, 1: engaged}}
