route:
  receiver: operators
  group_by: [fleet, system]
  group_wait: 10s
  group_interval: 1m
  repeat_interval: 4h
  routes:
    - matchers: ['alertname =~ "Esos.*"']
      receiver: administrators
      group_by: [alertname]
    - matchers: ['site != ""', 'system = ""']
      group_by: [site]

# With no integration, alerts show in Alertmanager's own page alone. Add email_configs, pagerduty_configs or another here.
receivers:
  - name: operators
  - name: administrators

inhibit_rules:
  # One page for a site that is down, and none for its members.
  - source_matchers: ['alertname = "SiteDown"']
    target_matchers: ['alertname =~ "SystemDown|SystemAtRisk|RedundancyLost|SiteAtRisk"']
    equal: [site]
  # One page for a system that is down, not three.
  - source_matchers: ['alertname = "SystemDown"']
    target_matchers: ['alertname =~ "SystemAtRisk|RedundancyLost"']
    equal: [fleet, system]
  # And one for a system that is at risk, whose summary says all that the other's does.
  - source_matchers: ['alertname = "SystemAtRisk"']
    target_matchers: ['alertname = "RedundancyLost"']
    equal: [fleet, system]
