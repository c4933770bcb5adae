# The simulated fleets of docs/evidence/estimates.md.
fleets:
  - name: two-of-three
    components: [a, b, c]
    failsAt: 2
    multipliers: {a: [1, 1], b: [1, 1], c: [1, 1]}
  - name: two-of-three-doubling
    components: [a, b, c]
    failsAt: 2
    multipliers: {a: [1, 2], b: [1, 2], c: [1, 2]}
  - name: two-of-three-tenfold
    components: [a, b, c]
    failsAt: 2
    multipliers: {a: [1, 10], b: [1, 10], c: [1, 10]}
  - name: flat
    components: [a, b, c, d]
    failsAt: 3
    multipliers: {a: [1, 1, 1], b: [1, 1, 1], c: [1, 1, 1], d: [1, 1, 1]}
  - name: rising
    components: [a, b, c, d]
    failsAt: 3
    multipliers: {a: [1, 1.5, 2.25], b: [1, 1.5, 2.25], c: [1, 1.5, 2.25], d: [1, 1.5, 2.25]}
  - name: doubling
    components: [a, b, c, d]
    failsAt: 3
    multipliers: {a: [1, 2, 4], b: [1, 2, 4], c: [1, 2, 4], d: [1, 2, 4]}
  - name: unlike
    components: [a, b, c, d]
    failsAt: 3
    multipliers: {a: [0.5, 1, 2], b: [0.75, 1.5, 3], c: [1.125, 2.25, 4.5], d: [1.6875, 3.375, 6.75]}
  - name: three-baselines
    components: [a, b, c]
    failsAt: 2
    baselines:
      a: {family: weibull, shape: 2}
      b: {family: lognormal, mu: 0, sigma: 1}
    multipliers: {a: [1, 1], b: [1, 1], c: [1, 1]}
  - name: six-levels
    components: [a, b, c, d, e, f]
    multipliers: {a: &ones [1, 1, 1, 1, 1, 1], b: *ones, c: *ones, d: *ones, e: *ones, f: *ones}
