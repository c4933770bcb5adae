apiVersion: 1
providers:
  - name: esos
    folder: EsosStream
    type: file
    options:
      path: /etc/grafana/dashboards
