#!/usr/bin/env bash
# Runs the gateway and the dashboard as a Home Assistant app. The Supervisor sets TZ and the token.
set -euo pipefail

# Only tests set these.
supervisor_url=${SUPERVISOR_URL:-http://supervisor}
supervisor_address=${SUPERVISOR_ADDRESS:-172.30.32.2}
listen=${INGRESS_LISTEN:-0.0.0.0:18099}
config=${CONFIG_FOLDER:-/config}/display2mqtt.toml
settings=${CONFIG_FOLDER:-/config}/dashboard.toml
options=${OPTIONS_FILE:-/data/options.json}

# It serves as a default, so a url under [mqtt] in the configuration chooses another broker.
take_broker_from_supervisor() {
    local answer
    # The token goes through a pipe, as anyone can see a command's arguments.
    if ! answer=$(curl --silent --fail --noproxy '*' --max-time 10 --retry 3 --header @- \
        "$supervisor_url/services/mqtt" <<<"Authorization: Bearer ${SUPERVISOR_TOKEN:-}"); then
        echo "Home Assistant offers no MQTT broker. Install the Mosquitto app and restart this one," \
            "or set url under [mqtt] in display2mqtt.toml."
        return
    fi
    DISPLAY2MQTT_DEFAULT_MQTT_URL=$(jq -r '.data | "mqtt\(if .ssl then "s" else "" end)://\(.host):\(.port)"' <<<"$answer")
    DISPLAY2MQTT_DEFAULT_MQTT_USERNAME=$(jq -r '.data.username // ""' <<<"$answer")
    DISPLAY2MQTT_DEFAULT_MQTT_PASSWORD=$(jq -r '.data.password // ""' <<<"$answer")
    export DISPLAY2MQTT_DEFAULT_MQTT_URL DISPLAY2MQTT_DEFAULT_MQTT_USERNAME DISPLAY2MQTT_DEFAULT_MQTT_PASSWORD
}

# scan_for OPTION FLAG...
scan_for() {
    local value
    value=$(jq -r ".$1 // empty" "$options" 2>/dev/null) || true
    [[ -z $value ]] || display2mqtt scan "${@:2}" "$value" --output "$config" || true
}

if [[ ! -e $config ]]; then
    cat >"$config" <<'TEXT'
# The configuration of display2mqtt. Restart the app after you change it.

[gateway]
id = "home"

# Lets the page Setup of the app's web UI change displays, groups, presets and schedules here.
[setup]
enabled = true

# A display looks like this.
#[displays.entrance]
#model = "samsung-mdc"
#port = "tcp://192.0.2.10"
TEXT
fi
if [[ ! -e $settings ]]; then
    cat >"$settings" <<'TEXT'
# The dashboard's alerts. Restart the app after you change them.

#[alerts.phone]
#url = "https://ntfy.example/screens"
#format = "ntfy"
TEXT
fi
take_broker_from_supervisor
scan_for scan_port --quick --port
scan_for scan_network --network
if [[ $(display2mqtt check --config "$config" 2>/dev/null) == *"but has no displays"* ]]; then
    echo "No display is configured yet. Open this app's web UI, and choose Setup. Or choose a scan_port"
    echo "or enter a scan_network on its Configuration tab, and restart it. Or edit display2mqtt.toml"
    echo "in the app's folder of the app_configs share, which older systems call addon_configs."
fi

# The Supervisor keeps the folder of the options across updates, and puts it into backups.
STATE_DIRECTORY=$(dirname "$options") display2mqtt run --config "$config" &
gateway=$!
display2mqtt dashboard --config "$config" --listen "$listen" --ingress "$supervisor_address" \
    --data-dir "$(dirname "$options")/history" --settings "$settings" &
dashboard=$!

# When one ends, so does the other, and the Supervisor can start both again.
trap 'kill "$gateway"' TERM INT
status=0
wait -n || status=$?
kill "$gateway" "$dashboard" 2>/dev/null || true
wait
exit $((status == 143 ? 0 : status))
