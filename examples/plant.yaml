# The plant of `esos demo`, and a fleet file to start from. Only simulations read `multipliers`:
# they are the truth that the estimates should approach. Its clock runs fast, so no alert counts as flapping.
fleets:
  # Four pumps share the flow, and two can just carry it. Each loss more than doubles the hazard of the rest.
  # The demo makes some stations worse than others.
  - name: cooling-pumps
    components: [pump-1, pump-2, pump-3, pump-4]
    failsAt: 3
    clock: event
    alerts: {horizon: 72h, warning: 0.05, critical: 0.3, flapping: 0, settle: 0}
    multipliers:
      pump-1: [0.0005, 0.0016, 0.0050]
      pump-2: [0.0005, 0.0016, 0.0050]
      pump-3: [0.0006, 0.0020, 0.0060]
      pump-4: [0.0010, 0.0030, 0.0080]

  # Two pumps run while the third stands by, and the feed says which. Taking over harms no pump, but the demo makes
  # 8% of the starts fail.
  - name: booster-pumps
    components: [pump-1, pump-2, pump-3]
    failsAt: 2
    duty: 2
    turns: reported
    clock: event
    alerts: {horizon: 72h, warning: 0.05, critical: 0.3, flapping: 0, settle: 0}
    multipliers:
      pump-1: [0.0008, 0.0008]
      pump-2: [0.0008, 0.0008]
      pump-3: [0.0008, 0.0008]

  # Only the last tank feels the loss of another.
  - name: wash-tanks
    components: [tank-1, tank-2, tank-3]
    failsAt: 2
    clock: event
    alerts: {horizon: 72h, warning: 0.05, critical: 0.3, flapping: 0, settle: 0}
    multipliers:
      tank-1: [0.0008, 0.0008]
      tank-2: [0.0008, 0.0009]
      tank-3: [0.0006, 0.0030]

  # The demo gives these pumps sensors, and defects that grow for days before a pump fails.
  - name: feed-pumps
    components: [pump-1, pump-2]
    clock: event
    alerts: {horizon: 72h, warning: 0.01, critical: 0.3, evidence: none, settle: 0}
    multipliers:
      pump-1: [0.0001, 0.0020]
      pump-2: [0.0001, 0.0020]

  # Motors wear out, so a belt's risk depends on their ages.
  - name: conveyor-drives
    components: [head-motor, mid-motor, tail-motor]
    failsAt: 2
    baseline: {family: weibull, shape: 2.2, scale: 2500}
    clock: event
    alerts: {horizon: 72h, warning: 0.05, critical: 0.3, flapping: 0, settle: 0}
    multipliers:
      head-motor: [1.2, 5]
      mid-motor: [0.8, 3]
      tail-motor: [1.0, 4]

  # This fleet runs in real time, so that you can send it events of your own. The demo gives it a yearly season.
  - name: chillers
    components: [chiller-1, chiller-2]
    alerts: {horizon: 7d, warning: 0.05, critical: 0.3, flapping: 0, settle: 0}
    multipliers:
      chiller-1: [0.0003, 0.0015]
      chiller-2: [0.0003, 0.0015]

sites:
  # Either of two stations can cool the hall, which also needs two of its three lines.
  - name: north-hall
    needs:
      - any: [cooling-pumps/station-01, cooling-pumps/station-02]
      - {atLeast: 2, of: [wash-tanks/line-01, wash-tanks/line-02, wash-tanks/line-03]}
      - conveyor-drives/belt-01
    consequence: 10

  # This one has two ways to get its water, and both need the same booster.
  - name: south-hall
    needs:
      - any:
          - all: [booster-pumps/booster-01, cooling-pumps/station-02]
          - all: [booster-pumps/booster-01, cooling-pumps/station-03]
      - any: [conveyor-drives/belt-02, conveyor-drives/belt-03]
    consequence: 5
