# The demo, Prometheus and Grafana, reachable from this machine only.
# Add meter.yaml to read a real meter instead.
name: smartmeter-demo

services:
  exporter:
    build:
      context: ../..
      dockerfile: packaging/Containerfile
    command: [demo, "--web.listen-address=:13757", --state.file=/var/lib/smartmeter_exporter/state.jsonl]
    ports: ["127.0.0.1:13757:13757"]
    volumes: ["exporter:/var/lib/smartmeter_exporter"]
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  prometheus:
    image: docker.io/prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=2y
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../../dashboards/rules:/etc/prometheus/rules:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: docker.io/grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../../dashboards/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../../dashboards/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ../../dashboards/grafana:/var/lib/grafana/dashboards/smartmeter:ro
      - grafana:/var/lib/grafana
    restart: unless-stopped

volumes:
  exporter:
  prometheus:
  grafana:
