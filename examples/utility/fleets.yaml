# yaml-language-server: $schema=../../schemas/fleets.schema.json
# A small water utility. The trips are simulated: pumps on the coast fail 2.5 times as often, 8% of the starts fail,
# and taking over a duty harms no pump.
#   esos fit examples/utility/trips.csv --fleets examples/utility/fleets.yaml
fleets:
  # Stations of two, three and four pumps. The register gives each its size, its duty and its tags.
  - name: stations
    components: [P1, P2, P3, P4]
    failsAt: 3
    since: 2023-01-01
    systems: register.csv
    # The log names neither fleet, station nor pump, but only a tag.
    input: &log
      fields: {system: Asset, time: Tripped, until: Back}
      type: failed

  - name: blowers
    components: [B1, B2, B3]
    failsAt: 2
    duty: 2
    since: 2023-01-01
    systems: register.csv
    input: *log
