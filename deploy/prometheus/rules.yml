# Gauges of the whole service are the same on every worker, so they take max. Counters are each worker's own, so they take sum.
groups:
  - name: esos
    rules:
      - alert: EsosUnavailable
        expr: absent(esos_ready == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker is ready, so the plant is not being watched.

      - alert: EsosWorkerUnready
        expr: (up{job="esos"} == 0 or esos_ready == 0) and on () esos_ready == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is unreachable or not ready; the other workers carry on."

      - alert: EsosIngestStalled
        expr: max(esos_kafka_stalled_partitions) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} partitions are not being read, so a system may be down without an alert. The status gives the cause."

      - alert: EsosHasProblems
        expr: esos_problems > 0 and esos_ready == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has had a problem for ten minutes. The status says which."

      - alert: EsosFallingBehind
        # A large backlog that shrinks is being worked off.
        expr: max(esos_kafka_lag) > 1000 and max(esos_kafka_lag) >= max(esos_kafka_lag offset 5m)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} messages wait in Kafka and the backlog is not shrinking, so risks are out of date."

      - alert: EsosMessagesDropped
        # The total is kept for ever, so only a rise is news.
        expr: max(esos_kafka_dropped_messages) - min(min_over_time(esos_kafka_dropped_messages[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: "Kafka deleted {{ $value }} messages before they were read. Send that period's events again."

      - alert: EsosRejectingEvents
        expr: sum(increase(esos_events_total{outcome="rejected"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Events were rejected, and are missing from the estimates. The console gives the reasons.

      - alert: EsosStateUnknown
        expr: max by (fleet) (esos_systems{state="unknown"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The tags of {{ $value }} systems of {{ $labels.fleet }} are silent or bad, so failures may be going unseen."

      - alert: EsosAlertsLate
        expr: max by (fleet) (esos_unjudged_oldest_age_seconds{lane="state"}) > 30
        labels: {severity: critical}
        annotations:
          summary: "Changes in {{ $labels.fleet }} are not being judged: a system may be down without an alert."

      - alert: EsosRisksLate
        # A load may hold systems, and put off a fit, for five minutes.
        expr: max by (fleet) (esos_unjudged_oldest_age_seconds{lane=~"risk|held"}) > 600
        labels: {severity: warning}
        annotations:
          summary: "Systems of {{ $labels.fleet }} have waited more than ten minutes for their risks to be judged."

      - alert: EsosDeliveryStalled
        expr: max by (destination) (esos_outbox_oldest_age_seconds) > 300
        labels: {severity: critical}
        annotations:
          summary: "Alerts for {{ $labels.destination }} have waited more than five minutes."
