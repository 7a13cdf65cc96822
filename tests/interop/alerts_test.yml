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
  - interval: 1m
    input_series:
      - { series: 'display2mqtt_display_fault{gateway="g",display="a",fault="fan"}', values: 1x10 }
      - { series: 'display2mqtt_display_fault{gateway="g",display="a",fault="lamp"}', values: 0x10 }
      - { series: 'display2mqtt_display_signal_present{gateway="g",display="a"}', values: 0x10 }
      - { series: 'display2mqtt_display_signal_present{gateway="g",display="off"}', values: 0x10 }
      - { series: 'display2mqtt_display_power_on{gateway="g",display="off"}', values: 0x10 }
      - series: display2mqtt_display_lamp_seconds_total{gateway="g",display="a"}
        values: 10796400x4 10800000x5
      - { series: 'display2mqtt_gateway_reload_rejected{gateway="g"}', values: 1x10 }
    alert_rule_test:
      - eval_time: 9m
        alertname: DisplayFault
        exp_alerts:
          - exp_labels: { severity: critical, gateway: g, display: a, fault: fan }
            exp_annotations: { summary: "g/a reports a fault: fan" }
      - eval_time: 9m
        alertname: DisplayWithoutSignal
        exp_alerts:
          - exp_labels: { severity: warning, gateway: g, display: a }
            exp_annotations: { summary: "g/a is on, but has no signal" }
      - { eval_time: 3m, alertname: DisplayLampWorn }
      - eval_time: 9m
        alertname: DisplayLampWorn
        exp_alerts:
          - exp_labels: { severity: warning, gateway: g, display: a }
            exp_annotations: { summary: The lamp of g/a has run for 3000 hours }
      - eval_time: 9m
        alertname: DisplayReloadRejected
        exp_alerts:
          - exp_labels: { severity: warning, gateway: g }
            exp_annotations:
              summary: The gateway g has rejected a reload, and would fail at a restart

  - interval: 1m
    input_series:
      - { series: 'display2mqtt_gateway_up{gateway="g"}', values: 1x10 }
      - { series: 'display2mqtt_display_up{gateway="g",display="asleep"}', values: 0x10 }
      - { series: 'display2mqtt_display_problem{gateway="g",display="asleep"}', values: 0x10 }
      - { series: 'display2mqtt_display_signal_present{gateway="g",display="blank"}', values: 0x10 }
      - { series: 'display2mqtt_display_problem{gateway="g",display="blank"}', values: 0x10 }
      - { series: 'display2mqtt_display_up{gateway="g",display="dead"}', values: 0x10 }
      - { series: 'display2mqtt_display_problem{gateway="g",display="dead"}', values: 1x10 }
      - series: display2mqtt_display_screen_status{gateway="g",display="dead",status="offline"}
        values: 1x10
      - { series: 'display2mqtt_display_problem{gateway="g",display="dark"}', values: 1x10 }
      - series: display2mqtt_display_screen_status{gateway="g",display="dark",status="dark"}
        values: 1x10
    alert_rule_test:
      - eval_time: 8m
        alertname: DisplayProblem
        exp_alerts:
          - exp_labels: { severity: warning, gateway: g, display: dark }
            exp_annotations: { summary: g/dark is not as its schedule says }
      - eval_time: 8m
        alertname: DisplayOffline
        exp_alerts:
          - exp_labels: { severity: warning, gateway: g, display: dead }
            exp_annotations: { summary: g/dead does not answer }
      - { eval_time: 8m, alertname: DisplayWithoutSignal }
