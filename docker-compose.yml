# The whole stack on one machine, reachable from that machine only. See docs/deploy.md.
#   docker compose up                   the service, Kafka, PostgreSQL, Prometheus, Alertmanager and Grafana
#   docker compose --profile demo up    and a simulated plant

x-esos: &esos
  build:
    context: .
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-often: &often
  interval: 10s
  timeout: 10s
  retries: 12
  start_period: 30s

services:
  esos:
    <<: *esos
    environment:
      ESOS_FLEETS: /etc/esos/${ESOS_FOLDER:-.}/fleets.yaml
      ESOS_DATABASE: Host=postgres;Database=esos;Username=esos;Password=${POSTGRES_PASSWORD:-esos}
      ESOS_KAFKA: kafka:19092
      ESOS_ALERTMANAGER: http://alertmanager:9093
      # The container listens on all its interfaces, but the port is published on loopback alone.
      ESOS_ALLOW_ANONYMOUS: ${ESOS_ALLOW_ANONYMOUS:-true}
      ESOS_ALLOWED_HOSTS: esos
      ESOS_READ_TOKEN: ${ESOS_READ_TOKEN:-}
      ESOS_WRITE_TOKEN: ${ESOS_WRITE_TOKEN:-}
    volumes:
      - ${ESOS_FLEETS:-./examples/plant.yaml}:/etc/esos/fleets.yaml:ro
      # A folder holds registers too, and shows a file that an editor has replaced. A single mounted file does not.
      - ${ESOS_FOLDER:-./examples}:/etc/esos/${ESOS_FOLDER:-examples}:ro
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      <<: *often
      test: [CMD, healthcheck]
    depends_on:
      kafka: {condition: service_healthy}
      postgres: {condition: service_healthy}

  plant:
    <<: *esos
    profiles: [demo]
    command: [demo, --kafka, "kafka:19092"]
    healthcheck: {disable: true}
    depends_on:
      esos: {condition: service_healthy}

  kafka:
    image: apache/kafka:4.3.1
    restart: unless-stopped
    # Any setting given here discards the image's own configuration, so all of them are given.
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:29093
      KAFKA_LISTENERS: CONTROLLER://:29093,HOST://:9092,INTERNAL://:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTROLLER:PLAINTEXT,HOST:PLAINTEXT,INTERNAL:PLAINTEXT
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INTERNAL://kafka:19092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_SHARE_COORDINATOR_STATE_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_SHARE_COORDINATOR_STATE_TOPIC_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_NUM_PARTITIONS: 12
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    ports: ["127.0.0.1:9092:9092"]
    healthcheck:
      <<: *often
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]

  postgres:
    image: postgres:18.4
    restart: unless-stopped
    command: [postgres, -c, shared_buffers=256MB, -c, max_wal_size=4GB, -c, jit=off]
    shm_size: 256m
    environment:
      POSTGRES_USER: esos
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-esos}
    # From version 18 the image refuses a volume on .../data.
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      <<: *often
      # Over TCP, since the server that creates the database answers on the socket and then stops.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, esos]

  prometheus:
    image: quay.io/prometheus/prometheus:v3.13.1
    restart: unless-stopped
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    image: quay.io/prometheus/alertmanager:v0.34.0
    restart: unless-stopped
    command: [--config.file=/etc/alertmanager/alertmanager.yml, --storage.path=/alertmanager, --cluster.listen-address=]
    volumes:
      - ./deploy/alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager
    ports: ["127.0.0.1:9093:9093"]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:9093/-/ready"]

  grafana:
    image: grafana/grafana:13.1.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/plant-risk.json
      # Plant networks are closed.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      <<: *often
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]
    depends_on:
      prometheus: {condition: service_healthy}

volumes:
  kafka:
  postgres:
  prometheus:
  alertmanager:
  grafana:
