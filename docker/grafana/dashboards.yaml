apiVersion: 1
providers:
  - name: twamp-agent
    options: { path: /etc/grafana/dashboards }
