# promtool test rules deploy/prometheus/rules.test.yml
rule_files: [rules.yml]

tests:
  - name: one worker is lost at minute 3, and the other is unready from minute 12
    interval: 1m
    input_series:
      - {series: 'up{job="esos", instance="a"}', values: 1 1 1 0x20}
      - {series: 'esos_ready{job="esos", instance="a"}', values: 1 1 1 stale}
      - {series: 'up{job="esos", instance="b"}', values: 1x23}
      - {series: 'esos_ready{job="esos", instance="b"}', values: 1x11 0x11}
    alert_rule_test:
      - {eval_time: 7m, alertname: EsosWorkerUnready}
      - eval_time: 8m
        alertname: EsosWorkerUnready
        exp_alerts:
          - exp_labels: {severity: warning, job: esos, instance: a}
            exp_annotations: {summary: a is unreachable or not ready; the other workers carry on.}
      - {eval_time: 13m, alertname: EsosUnavailable}
      - eval_time: 14m
        alertname: EsosUnavailable
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No worker is ready, so the plant is not being watched."}
      - {eval_time: 20m, alertname: EsosWorkerUnready}

  - name: a backlog shrinks for 15 minutes and then stands, as two workers report it
    interval: 1m
    input_series:
      - {series: 'esos_kafka_lag{instance="a"}', values: 20000-1000x15 5000x15}
      - {series: 'esos_kafka_lag{instance="b"}', values: 20000-1000x15 5000x15}
    alert_rule_test:
      - {eval_time: 15m, alertname: EsosFallingBehind}
      - eval_time: 25m
        alertname: EsosFallingBehind
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "5000 messages wait in Kafka and the backlog is not shrinking, so risks are out of date."}

  - name: one partition stalls at minute 2
    interval: 1m
    input_series:
      - {series: 'esos_kafka_stalled_partitions{instance="a"}', values: 0 0 1x12}
      - {series: 'esos_problems{instance="a"}', values: 0 0 1x12}
      - {series: 'esos_ready{instance="a"}', values: 1x14}
    alert_rule_test:
      - {eval_time: 2m, alertname: EsosIngestStalled}
      - eval_time: 3m
        alertname: EsosIngestStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "1 partitions are not being read, so a system may be down without an alert. The status gives the cause."}
      - {eval_time: 11m, alertname: EsosHasProblems}
      - eval_time: 12m
        alertname: EsosHasProblems
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a has had a problem for ten minutes. The status says which.}

  - name: an old loss is not news, and a new one is for an hour
    interval: 1m
    input_series:
      - {series: 'esos_kafka_dropped_messages{instance="a"}', values: 10x9 52x80}
      - {series: 'esos_kafka_dropped_messages{instance="joins-later"}', values: _x10 52x80}
    alert_rule_test:
      - {eval_time: 9m, alertname: EsosMessagesDropped}
      - eval_time: 11m
        alertname: EsosMessagesDropped
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Kafka deleted 42 messages before they were read. Send that period's events again.}
      - {eval_time: 75m, alertname: EsosMessagesDropped}

  - name: one event is rejected at minute 10
    interval: 1m
    input_series:
      - {series: 'esos_events_total{outcome="stored"}', values: 0+100x30}
      - {series: 'esos_events_total{outcome="rejected"}', values: 0x9 1x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: EsosRejectingEvents}
      - eval_time: 11m
        alertname: EsosRejectingEvents
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Events were rejected, and are missing from the estimates. The console gives the reasons."}
      - {eval_time: 26m, alertname: EsosRejectingEvents}

  - name: one destination is dead, as two workers report it
    interval: 1m
    input_series:
      - {series: 'esos_outbox_oldest_age_seconds{instance="a", destination="kafka"}', values: 0x10}
      - {series: 'esos_outbox_oldest_age_seconds{instance="a", destination="webhook"}', values: 0+60x10}
      - {series: 'esos_outbox_oldest_age_seconds{instance="b", destination="webhook"}', values: 0+60x10}
    alert_rule_test:
      - {eval_time: 5m, alertname: EsosDeliveryStalled}
      - eval_time: 6m
        alertname: EsosDeliveryStalled
        exp_alerts:
          - exp_labels: {severity: critical, destination: webhook}
            exp_annotations: {summary: Alerts for webhook have waited more than five minutes.}

  - name: one fleet's state lane stalls from the start, and another's risk lane, while a long sweep is no fault
    interval: 1m
    input_series:
      - {series: 'esos_unjudged_oldest_age_seconds{fleet="pumps", lane="state", instance="a"}', values: 0+60x15}
      - {series: 'esos_unjudged_oldest_age_seconds{fleet="pumps", lane="state", instance="b"}', values: 0+60x15}
      - {series: 'esos_unjudged_oldest_age_seconds{fleet="pumps", lane="sweep", instance="a"}', values: 0+60x15}
      - {series: 'esos_unjudged_oldest_age_seconds{fleet="fans", lane="risk", instance="a"}', values: 0+60x15}
    alert_rule_test:
      - {eval_time: 0m, alertname: EsosAlertsLate}
      - eval_time: 1m
        alertname: EsosAlertsLate
        exp_alerts:
          - exp_labels: {severity: critical, fleet: pumps}
            exp_annotations: {summary: "Changes in pumps are not being judged: a system may be down without an alert."}
      - {eval_time: 10m, alertname: EsosRisksLate}
      - eval_time: 11m
        alertname: EsosRisksLate
        exp_alerts:
          - exp_labels: {severity: warning, fleet: fans}
            exp_annotations: {summary: Systems of fans have waited more than ten minutes for their risks to be judged.}

  - name: a gateway falls silent, which both workers see
    interval: 1m
    input_series:
      - {series: 'esos_systems{fleet="pumps", state="unknown", instance="a"}', values: 0 0 2x10}
      - {series: 'esos_systems{fleet="pumps", state="unknown", instance="b"}', values: 0 0 2x10}
    alert_rule_test:
      - {eval_time: 6m, alertname: EsosStateUnknown}
      - eval_time: 7m
        alertname: EsosStateUnknown
        exp_alerts:
          - exp_labels: {severity: warning, fleet: pumps}
            exp_annotations: {summary: "The tags of 2 systems of pumps are silent or bad, so failures may be going unseen."}
