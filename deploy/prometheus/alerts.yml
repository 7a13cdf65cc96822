groups:
  - name: display2mqtt
    rules:
      # Most displays stop reporting in standby, and their last temperature stays.
      - alert: DisplayOverheating
        expr: display2mqtt_display_temperature_celsius >= 60 unless display2mqtt_display_power_on == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.gateway }}/{{ $labels.display }} is at {{ $value }} °C"

      # A screen that is dark, left on or on the wrong input. Two more problems have rules below.
      - alert: DisplayProblem
        expr: >-
          display2mqtt_display_problem == 1
          unless ignoring (status) display2mqtt_display_screen_status{status=~"offline|no_signal"}
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.gateway }}/{{ $labels.display }} is not as its schedule says"

      # Behind a gateway that is offline, nothing is known of its displays. One that is silent in
      # standby has no problem.
      - alert: DisplayOffline
        expr: >-
          (display2mqtt_display_up == 0 and on (instance, gateway) display2mqtt_gateway_up == 1)
          unless display2mqtt_display_problem == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.gateway }}/{{ $labels.display }} does not answer"

      - alert: DisplayFault
        expr: display2mqtt_display_fault == 1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.gateway }}/{{ $labels.display }} reports a fault: {{ $labels.fault }}"

      - alert: DisplayWithoutSignal
        expr: >-
          display2mqtt_display_signal_present == 0 unless display2mqtt_display_power_on == 0
          unless display2mqtt_display_problem == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.gateway }}/{{ $labels.display }} is on, but has no signal"

      # Set this to the life that your projector's manual gives for its lamp.
      - alert: DisplayLampWorn
        expr: display2mqtt_display_lamp_seconds_total / 3600 >= 3000
        labels:
          severity: warning
        annotations:
          summary: "The lamp of {{ $labels.gateway }}/{{ $labels.display }} has run for {{ $value }} hours"

      - alert: DisplayReloadRejected
        expr: display2mqtt_gateway_reload_rejected == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "The gateway {{ $labels.gateway }} has rejected a reload, and would fail at a restart"

      - alert: DisplayGatewayOffline
        expr: display2mqtt_gateway_up == 0 and on (instance) display2mqtt_broker_up == 1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "The gateway {{ $labels.gateway }} is offline"

      - alert: DisplayBrokerUnreachable
        expr: display2mqtt_broker_up == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The dashboard cannot reach the MQTT broker

      # Without the dashboard, none of the rules above has anything to go on.
      - alert: DisplayDashboardDown
        expr: up{job="display2mqtt"} == 0 or absent(up{job="display2mqtt"})
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape the dashboard
