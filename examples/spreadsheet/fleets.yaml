# yaml-language-server: $schema=../../schemas/fleets.schema.json
fleets:
  - name: lift-stations
    components: [Pump 1, Pump 2, Pump 3]
    failsAt: 2
    timeUnit: day
    timeZone: Europe/London
    clock: event
    # Station 015 has never failed. Its time counts because it is listed.
    since: 2025-01-01
    systems: ["004", "011", "015"]
    input:
      fields: {system: Station, component: Unit, type: Reason, time: Stopped, until: Back in service}
      types: {Breakdown: failed, Planned: removed, Inspection: ignore}
