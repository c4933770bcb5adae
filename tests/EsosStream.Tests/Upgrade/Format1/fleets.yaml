fleets:
  - name: pumps
    components: [pump-1, pump-2, pump-3]
    failsAt: 2
    clock: event
    since: 2025-01-01
    systems: [unit-1, unit-2, unit-3, unit-4, unit-5, unit-6, unit-7, unit-8]
    alerts: {horizon: 100h, warning: 0.08, critical: 0.9}
  - name: fans
    components: [fan-1, fan-2, fan-3]
    failsAt: 2
    clock: event
    baseline: {family: weibull, shape: 1.5, scale: 2000}
    alerts: {horizon: 100h, warning: 0.08, critical: 0.9}
  - name: belts
    components: [left, right]
    clock: event
    baseline: {family: weibull, shape: fit}
    alerts: {horizon: 100h, warning: 0.08, critical: 0.9}
