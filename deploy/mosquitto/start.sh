#!/bin/sh
# Runs Mosquitto for one user, whose password is a secret. It stores nothing: gateways republish.
set -eu
umask 077
folder=$(mktemp -d)
password=$(head -n 1 "${MQTT_PASSWORD_FILE:-/run/secrets/mqtt_password}" | tr -d '\r')
# Through its prompts, since a file would cut the password at a colon and anyone can see arguments.
printf '%s\n' "$password" "$password" | mosquitto_passwd -c "$folder/passwords" "$MQTT_USERNAME" >/dev/null
cat >"$folder/mosquitto.conf" <<TEXT
listener ${MQTT_LISTEN:-1883}
password_file $folder/passwords
set_tcp_nodelay true
TEXT
exec mosquitto -c "$folder/mosquitto.conf"
