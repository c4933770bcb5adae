# Two small data centres. From the top of the checkout:
#   esos fit examples/data-centre/log.csv --fleets examples/data-centre/fleets.yaml
fleets:
  # The halls need 500 kW of cooling: the large chiller, or both small ones.
  - name: chillers
    components: [large, small-1, small-2]
    capacities: {large: 500, small-1: 250, small-2: 250}
    demand: 500
    since: 2024-01-01
    systems: [lon, man]

  - name: ups
    components: [module-1, module-2]
    since: 2024-01-01
    systems: [lon-a, lon-b, man-a, man-b]

  - name: mains
    components: [feed]
    since: 2024-01-01
    systems: [lon, man]

  # They run only when the mains fail, and their tests show that they also fail as they wait.
  - name: generators
    components: [set-1, set-2]
    duty: 0
    dormancy: 0.1
    since: 2024-01-01
    systems: [lon, man]

sites:
  - name: london
    needs:
      - chillers/lon
      - any: [lon-a, lon-b]
      - any: [mains/lon, generators/lon]
    consequence: 10
    alerts: {horizon: 7d, warning: 0.01, critical: 0.05}

  - name: manchester
    needs:
      - chillers/man
      - any: [man-a, man-b]
      - any: [mains/man, generators/man]
    consequence: 3
    alerts: {horizon: 7d, warning: 0.01, critical: 0.05}
