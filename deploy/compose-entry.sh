#!/bin/sh
# Starts a container of compose.yaml. It reads the secrets that there are, which may be for their
# owner's eyes only, and then gives up root for good.
set -eu

secret() {
    [ ! -f "/run/secrets/$1" ] || head -n 1 "/run/secrets/$1" | tr -d '\r'
}

DISPLAY2MQTT_DEFAULT_MQTT_PASSWORD=$(secret mqtt_password)
DISPLAY2MQTT_DEFAULT_MQTT_USERNAME=${DISPLAY2MQTT_DEFAULT_MQTT_PASSWORD:+display2mqtt}
export DISPLAY2MQTT_DEFAULT_MQTT_PASSWORD DISPLAY2MQTT_DEFAULT_MQTT_USERNAME

if [ "${1-}" = dashboard ]; then
    DISPLAY2MQTT_DASHBOARD_PASSWORD=$(secret dashboard_password)
    export DISPLAY2MQTT_DASHBOARD_PASSWORD
    case "$* ${DISPLAY2MQTT_DASHBOARD_PASSWORD:+locked}" in
        *--listen*) ;;
        *' locked') set -- "$@" --listen 0.0.0.0:8080 ;;
        *) echo "Only this machine can reach the dashboard, until there is a secrets/dashboard_password." >&2 ;;
    esac
fi

[ -z "${STAYS_ROOT-}" ] || exec display2mqtt "$@"
groups=${SERIAL_GROUPS:-65532}
# The numbers of the groups video and i2c differ between systems.
for group in $(stat -c %g /dev/cec[0-9]* /dev/i2c-[0-9]* 2>/dev/null | sort -u); do
    [ "$group" = 0 ] || groups=$groups,$group
done
exec setpriv --reuid 65532 --regid 65532 --groups "$groups" display2mqtt "$@"
