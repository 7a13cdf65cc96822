# The gateway and the dashboard, beside a broker that is already there. See docs/deployment.md.
name: display2mqtt

x-service: &service
  build: ..
  restart: unless-stopped
  # So that localhost is the Pi, and Wake-on-LAN reaches its network.
  network_mode: host
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 1m, max-file: "3" }
  environment:
    DISPLAY2MQTT_MQTT_URL: ${MQTT_URL:-mqtt://localhost:1883}
    DISPLAY2MQTT_MQTT_USERNAME: ${MQTT_USERNAME:-display2mqtt}
    DISPLAY2MQTT_MQTT_PASSWORD_FILE: /run/secrets/mqtt_password

services:
  gateway:
    <<: *service
    secrets: [mqtt_password]
    volumes:
      - ./config:/etc/display2mqtt:ro
      # A node under `devices` is dead after a replug. With /dev, these rules decide what opens.
      - /dev:/dev
    device_cgroup_rules: &serial_ports
      - c 188:* rw # ttyUSB
      - c 166:* rw # ttyACM
      - c 204:* rw # ttyAMA, the Pi's own UART
    group_add: ["${DIALOUT_GID:-20}"]

  # For `docker compose run --rm setup scan ...`. It may write to the folder, whoever owns that.
  setup:
    <<: *service
    profiles: [setup]
    restart: "no"
    user: root
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    working_dir: /etc/display2mqtt
    secrets: [mqtt_password]
    volumes:
      - ./config:/etc/display2mqtt
      - /dev:/dev
    device_cgroup_rules: *serial_ports
    healthcheck: { disable: true }

  dashboard:
    <<: *service
    command: dashboard --listen 0.0.0.0:8080 --password-file /run/secrets/dashboard_password
    secrets: [mqtt_password, dashboard_password]
    healthcheck: { disable: true } # The image's is for a gateway.

secrets:
  mqtt_password: { file: ./secrets/mqtt_password }
  dashboard_password: { file: ./secrets/dashboard_password }
