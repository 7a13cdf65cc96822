# The gateway and the dashboard, beside a broker that is already there. See docs/deployment.md.
name: display2mqtt

# Each of these overrides config/display2mqtt.toml, but only if you set it in .env.
x-broker: &broker
  DISPLAY2MQTT_MQTT_URL: ${MQTT_URL:-}
  DISPLAY2MQTT_MQTT_USERNAME: ${MQTT_USERNAME:-}

x-service: &service
  build: ..
  restart: unless-stopped
  # So that localhost is the Pi, and Wake-on-LAN reaches its network.
  network_mode: host
  read_only: true
  # The script needs these to read the secrets and to become an ordinary user with no capabilities.
  entrypoint: [sh, /compose-entry.sh]
  user: root
  cap_drop: [ALL]
  cap_add: [DAC_READ_SEARCH, SETGID, SETUID]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 1m, max-file: "3" }

# A node under `devices` is dead after a replug, so the container gets /dev. These rules decide what
# it can open there, and empty folders hide what other programs keep there.
x-ports: &ports
  tmpfs: [/dev/shm, /dev/mqueue]
  device_cgroup_rules:
    - c 188:* rw # ttyUSB
    - c 166:* rw # ttyACM
    - c 204:* rw # ttyAMA, the Pi's own UART
    - c 4:64 rw # ttyS0, the Pi's other one. The lower numbers are consoles.
    - c 4:65 rw
    - c 4:66 rw
    - c 4:67 rw
    - c 89:* rw # I²C, for DDC/CI
  # CEC has no fixed number for a rule, and a device that is missing would stop the container.
  devices:
    - ${CEC_DEVICE:-/dev/null}
    - ${SECOND_CEC_DEVICE:-/dev/zero}

services:
  gateway:
    <<: [*service, *ports]
    command: run
    environment:
      <<: *broker
      SERIAL_GROUPS: ${DIALOUT_GID:-20},${PLUGDEV_GID:-46}
      STATE_DIRECTORY: /var/lib/display2mqtt
    healthcheck:
      test: [CMD, sh, /compose-entry.sh, health]
    volumes:
      - ./compose-entry.sh:/compose-entry.sh:ro
      - ./compose-reload.sh:/usr/local/bin/reload:ro
      - state:/var/lib/display2mqtt
      - ./config:/etc/display2mqtt:${CONFIG_ACCESS:-ro} # enable-setup.sh makes it rw.
      - ./secrets:/run/secrets:ro
      - /etc/localtime:/etc/localtime:ro
      - /dev:/dev:ro

  dashboard:
    <<: *service
    command: dashboard --config /etc/display2mqtt/display2mqtt.toml
    environment:
      <<: *broker
      STATE_DIRECTORY: /var/lib/display2mqtt
    healthcheck: { disable: true } # The image's is for a gateway.
    volumes:
      - ./compose-entry.sh:/compose-entry.sh:ro
      - ./compose-reload.sh:/usr/local/bin/reload:ro
      - history:/var/lib/display2mqtt
      - ./config:/etc/display2mqtt:ro
      - ./secrets:/run/secrets:ro

  # For `docker compose run --rm setup scan ...`. It may write to the folder, whoever owns that.
  setup:
    <<: [*service, *ports]
    profiles: [setup]
    restart: "no"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    working_dir: /etc/display2mqtt
    environment:
      <<: *broker
      STAYS_ROOT: "yes"
    healthcheck: { disable: true }
    volumes:
      - ./compose-entry.sh:/compose-entry.sh:ro
      - ./config:/etc/display2mqtt
      - ./secrets:/run/secrets:ro
      - /etc/localtime:/etc/localtime:ro
      - /dev:/dev:ro

volumes:
  # Each gets its owner from the image's folder.
  state: # The gateway's holds, pauses, overrides and events
  history: # The dashboard's history, and its dashboard.toml
