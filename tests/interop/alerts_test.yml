# For `promtool test rules`.
rule_files: [../../deploy/prometheus/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: display2mqtt_broker_up, values: 1x20 0x10 }
      - { series: 'display2mqtt_gateway_up{gateway="lobby"}', values: 1x10 0x20 }
      - { series: 'display2mqtt_display_up{gateway="lobby",display="dead"}', values: 0x30 }
      - { series: 'display2mqtt_display_up{gateway="lobby",display="hot"}', values: 1x10 0x20 }
      - series: display2mqtt_display_temperature_celsius{gateway="lobby",display="hot"}
        values: 59x3 71x6
    alert_rule_test:
      - { eval_time: 8m, alertname: DisplayOverheating }
      - eval_time: 10m
        alertname: DisplayOverheating
        exp_alerts:
          - exp_labels: { severity: critical, gateway: lobby, display: hot }
            exp_annotations: { summary: lobby/hot is at 71 °C }
      - eval_time: 10m
        alertname: DisplayOffline
        exp_alerts:
          - exp_labels: { severity: warning, gateway: lobby, display: dead }
            exp_annotations: { summary: lobby/dead does not answer }
      - { eval_time: 20m, alertname: DisplayOffline }
      - eval_time: 20m
        alertname: DisplayGatewayOffline
        exp_alerts:
          - exp_labels: { severity: critical, gateway: lobby }
            exp_annotations: { summary: The gateway lobby is offline }
      - { eval_time: 30m, alertname: DisplayGatewayOffline }
      - eval_time: 30m
        alertname: DisplayBrokerUnreachable
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: The dashboard cannot reach the MQTT broker }
