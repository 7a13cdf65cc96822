# The availability that the dashboard's reports give: the time showing, out of the time showing or
# with a problem, while the plan says on. Prometheus samples it, so it misses what happens between
# two scrapes, and it cannot catch up on the time in which the dashboard was away.
groups:
  - name: display2mqtt_availability
    rules:
      # 1 while showing and 0 with a problem. It is absent outside planned time, while a screen is
      # changing, and while nothing is known.
      - record: display:display2mqtt_available:bool
        expr: >-
          (1 - display2mqtt_display_problem) and (display2mqtt_display_planned_on == 1)
          unless ignoring (status) display2mqtt_display_screen_status{status=~"changing|resting"}

  # These go through a month of samples, so they are worked out less often.
  - name: display2mqtt_availability_30d
    interval: 4m
    rules:
      - record: display:display2mqtt_showing:samples30d
        expr: sum by (gateway, display) (sum_over_time(display:display2mqtt_available:bool[30d]))
      - record: display:display2mqtt_judged:samples30d
        expr: sum by (gateway, display) (count_over_time(display:display2mqtt_available:bool[30d]))
      - record: display:display2mqtt_availability:ratio30d
        expr: display:display2mqtt_showing:samples30d / display:display2mqtt_judged:samples30d
      - record: gateway:display2mqtt_availability:ratio30d
        expr: >-
          sum by (gateway) (display:display2mqtt_showing:samples30d)
          / sum by (gateway) (display:display2mqtt_judged:samples30d)
      - record: fleet:display2mqtt_availability:ratio30d
        expr: sum(display:display2mqtt_showing:samples30d) / sum(display:display2mqtt_judged:samples30d)
