#!/bin/sh
# Lets the dashboard change a gateway's configuration: it switches [setup] on, and makes the file
# writable for the gateway. The package installs it as display2mqtt-enable-setup. Beside
# compose.yaml, it does the same for Compose. Running it again does no harm.
set -eu

fail() {
    echo "$1" >&2
    exit 1
}

# switch_on FILE CHECK...
switch_on() {
    file=$1
    shift
    [ -f "$file" ] || fail "There is no $file. Create it first, as docs/deployment.md describes."
    "$@" >/dev/null || fail "Correct $file first."
    before=$(mktemp)
    trap 'rm -f "$before"' EXIT
    cat "$file" >"$before"
    if grep -q '^ *\[setup\]' "$file"; then
        sed '/^ *\[setup\]/,/^ *\[/{/^ *enabled *=/d;}' "$before" | sed '/^ *\[setup\]/a enabled = true' >"$file"
    else
        printf '\n# Lets the dashboard change displays, groups, presets and schedules in this file.\n[setup]\nenabled = true\n' >>"$file"
    fi
    if ! "$@" >/dev/null; then
        cat "$before" >"$file"
        fail "$file is as it was. Add a table [setup] with enabled = true by hand, and run this again."
    fi
}

for_package() {
    folder=/etc/display2mqtt
    switch_on $folder/display2mqtt.toml display2mqtt check
    chown display2mqtt:display2mqtt $folder/display2mqtt.toml
    # The gateway replaces its file in one step, so it needs the folder. A sticky bit would keep even
    # root from editing that file. So the one that systemd reads as root is mounted read-only, for
    # which it must exist.
    [ -e $folder/dashboard.env ] || install -m 600 /dev/null $folder/dashboard.env
    chgrp display2mqtt $folder
    chmod g+rwx $folder
    mkdir -p /etc/systemd/system/display2mqtt.service.d
    printf '[Service]\nReadWritePaths=%s\nReadOnlyPaths=-%s\n' $folder $folder/dashboard.env \
        >/etc/systemd/system/display2mqtt.service.d/setup.conf
    systemctl daemon-reload
    systemctl try-restart display2mqtt
}

for_compose() {
    cd "$(dirname "$0")"
    switch_on config/display2mqtt.toml docker compose run --rm -T setup check
    # The group stays yours, so that you can still edit the file.
    chown 65532 config config/display2mqtt.toml
    chgrp --reference=config config/display2mqtt.toml
    chmod g+rwxs config
    chmod g+rw config/display2mqtt.toml
    [ -e .env ] || install -m 644 -o "$(stat -c %u .)" -g "$(stat -c %g .)" /dev/null .env
    grep -qx CONFIG_ACCESS=rw .env || printf '\nCONFIG_ACCESS=rw\n' >>.env
    [ -z "$(docker compose ps -q gateway)" ] || docker compose up -d gateway
}

[ "$(id -u)" = 0 ] || fail "Run this with sudo."
if [ -f "$(dirname "$0")/compose.yaml" ]; then
    for_compose
else
    for_package
fi
echo "Setup is switched on. Open the dashboard, and choose Setup."
