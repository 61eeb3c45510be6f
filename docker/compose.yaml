# Three agents that measure each other, and Prometheus with the chart's alert rules:
#   docker compose -f docker/compose.yaml up --build
# Add --profile grafana before "up" for the dashboard.
name: twamp

x-agent: &agent
  build: { context: .., dockerfile: docker/Dockerfile }
  # No TLS and no credentials: every port below is published on the host's loopback only.
  command: [serve, --config=/etc/twamp-agent/agent.yaml, '--listen=:8080', --insecure]
  volumes: [./agent.yaml:/etc/twamp-agent/agent.yaml:ro]
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  stop_grace_period: 20s
  restart: unless-stopped

services:
  agent-a:
    <<: *agent
    hostname: agent-a
    ports: ['127.0.0.1:8081:8080']
  agent-b:
    <<: *agent
    hostname: agent-b
    ports: ['127.0.0.1:8082:8080']
  agent-c:
    <<: *agent
    hostname: agent-c
    ports: ['127.0.0.1:8083:8080']

  prometheus:
    image: docker.io/prom/prometheus:v3.5.0
    volumes:
      - ./prometheus.yaml:/etc/prometheus/prometheus.yml:ro
      - ../helm/files/rules.yaml:/etc/prometheus/rules.yaml:ro
    ports: ['127.0.0.1:9090:9090']

  grafana:
    image: docker.io/grafana/grafana:12.1.0
    profiles: [grafana]
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/twamp-agent.json
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/prometheus.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/twamp-agent.yaml:ro
      - ../helm/files/dashboard.json:/etc/grafana/dashboards/twamp-agent.json:ro
    ports: ['127.0.0.1:3000:3000']
