# yaml-language-server: $schema=../../schemas/fleets.schema.json
fleets:
  # Its producers send standard events.
  - name: boiler-feed
    components: [pump-1, pump-2, pump-3]
    failsAt: 2

  # Its agent has a topic, a shape and codes of its own.
  - name: kiln-fans
    components: [fan-a, fan-b]
    input:
      topics: [plant.drives]
      fields: {system: tags.kiln, component: tags.drive, type: fields.state, time: timestamp}
      types: {POWER_ON: started, FAULT: failed, CLEARED: repaired, WARM: ignore}
