# A whole configuration for Prometheus. Put its rule files and a file with the dashboard's password beside it.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml, availability.yml]

scrape_configs:
  # alerts.yml knows the dashboard by this job's name.
  - job_name: display2mqtt
    basic_auth:
      username: prometheus
      password_file: dashboard_password
    static_configs:
      - targets: ["signage.example.org:8080"]
