global:
  scrape_interval: 5s
  evaluation_interval: 15s

# The service sends its alerts about the plant to Alertmanager itself. These rules watch the service.
rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: esos
    # When the service has tokens, put the read token in this file.
    # authorization: {credentials_file: read-token}
    static_configs:
      # Each worker, never a load balancer.
      - targets: ["esos:8080"]
