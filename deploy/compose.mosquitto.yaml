# Adds a broker with a password: docker compose -f compose.yaml -f compose.mosquitto.yaml up -d
services:
  mosquitto:
    build: { context: .., target: with-mosquitto }
    entrypoint: [sh, /mosquitto/start.sh]
    restart: unless-stopped
    ports: ["1883:1883"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: json-file
      options: { max-size: 1m, max-file: "3" }
    environment:
      MQTT_USERNAME: ${MQTT_USERNAME:-display2mqtt}
    secrets: [mqtt_password]
    volumes: ["./mosquitto:/mosquitto:ro"]

secrets:
  mqtt_password: { file: ./secrets/mqtt_password }
