# The same three hours at one station, as five kinds of source tell them. See docs/samples.md.
fleets:
  - name: kepware
    components: [P1, P2]
    input:
      files: kepware.jsonl
      topics: plant.kepware
      fields: {tag: id, value: v, quality: q, time: t}
      tags:
        - {match: "Water.{system}.{component}.Fault", values: {0: repaired, 1: failed}}

  # The tag is the name of a field, so neither tag nor value is mapped.
  - name: telegraf
    components: [P1, P2]
    input:
      files: telegraf.jsonl
      topics: plant.telegraf
      fields: {system: tags.station, quality: fields.Quality, time: timestamp}
      tags:
        - {match: "{component}_fault", values: {0: repaired, 1: failed}}

  # Sparkplug reports a value only when it changes.
  - name: sparkplug
    components: [P1, P2]
    input:
      files: sparkplug.jsonl
      topics: plant.sparkplug
      fields: {tag: name, value: value, quality: properties.Quality.value, time: timestamp}
      tags:
        - {match: "{system}/{component}/Fault", values: {false: repaired, true: failed}, silence: never}

  # An alarm journal has no row for a pump that is well, so `since` says when watching began.
  - name: ignition
    components: [P1, P2]
    since: 2025-03-01
    input:
      files: ignition.csv
      fields: {tag: source, value: eventtype, time: eventtime}
      tags:
        - match: "prov:default:/tag:{system}/{component}/Fault:/alm:{_}"
          values: {0: failed, 1: repaired, 2: ignore}
          silence: never

  # A column for each tag. A pump runs while it draws more than half an ampere.
  - name: historian
    components: [P1, P2]
    duty: 1
    turns: reported
    input:
      files: historian.csv
      fields: {time: Timestamp}
      tags:
        - {match: "{system}_{component}_Fault", values: {0: repaired, 1: failed}}
        - {match: "{system}_{component}_Amps", values: {">0.5": engaged, "<=0.5": idled}}
