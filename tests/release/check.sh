#!/usr/bin/env bash
# What has to hold before a release, for the last commit. `./run release-check [STEP...]` calls it
# as root, on amd64.
set -euo pipefail
source deploy/packages.sh
source deploy/debian_root.sh
work=$PWD/build/release-check
last_release=cb281b38c25d4077757688380a6bfe895d0414f0
artefacts=$work/artefacts # What the earlier steps leave for the virtual machine.
mkdir -p "$artefacts"

# export_commit COMMIT FOLDER
export_commit() {
    rm -rf "$2"
    mkdir -p "$2"
    git -c safe.directory='*' archive "$1" | tar -x -C "$2"
}

# A system with nothing but git, and a clone in /clone.
fresh_clone() {
    make_debian_root "$1" "$2" git
    git -c safe.directory='*' clone --quiet --bare "file://$PWD" "$2/origin.git"
    in_root "$2" git clone --quiet file:///origin.git /clone
}

# main_job CONFIG_FOLDER COMMAND...
main_job() {
    mkdir -p "$1"
    CONFIG_FOLDER=$1 GATEWAY=$(printf '%q ' "${@:2}") /usr/bin/python3 -B -m pytest -q tests/release/test_main_job.py
}

# main_job_in_root ROOT COMMAND...
main_job_in_root() {
    SERIAL=1 main_job "$1/etc/display2mqtt" "${enter_root[@]}" "$@"
}

step_debian_12() {
    fresh_clone bookworm "$work/debian-12"
    in_root "$work/debian-12" /clone/run test
}

step_debian_13() {
    fresh_clone trixie "$work/debian-13"
    in_root "$work/debian-13" /clone/run test
}

# Built from an archive without git, and installed where nothing else is.
step_package() {
    local builder=$work/builder target=$work/target
    make_debian_root bookworm "$builder" lintian
    export_commit HEAD "$builder/source"
    export_commit "$last_release" "$builder/released"
    in_root "$builder" sh -ec '/source/run package; /released/run package'
    cp "$builder"/source/build/*.deb "$artefacts"
    cp "$builder"/released/build/*.deb "$artefacts/released.deb"
    in_root "$builder" sh -c 'lintian --allow-root --fail-on error,warning /source/build/*.deb'

    make_debian_root bookworm "$target" systemd man-db
    cp "$builder"/source/build/*.deb "$target/package.deb"
    in_root "$target" apt-get update -qq
    in_root "$target" apt-get install -y -qq /package.deb
    [[ -z $(in_root "$target" systemd-analyze verify display2mqtt{,-dashboard}.service 2>&1 | tee /dev/stderr) ]]
    in_root "$target" display2mqtt check
    main_job_in_root "$target" setpriv --reuid display2mqtt --regid display2mqtt --init-groups display2mqtt
    in_root "$target" apt-get install -y -qq --reinstall /package.deb
    grep -q displays.a "$target/etc/display2mqtt/display2mqtt.toml"
}

buildah=(env BUILDAH_ISOLATION=chroot buildah --root "$work/containers" --runroot "$work/run" --storage-driver vfs)

# build_image TAG FOLDER [OPTION...]
build_image() {
    "${buildah[@]}" bud --pull-never --format docker --layers --tag "$1" "${@:3}" "$2"
    rm -f "$artefacts/$1.tar"
    "${buildah[@]}" push --quiet "$1" "docker-archive:$artefacts/$1.tar:$1:latest"
}

step_image() {
    install_packages buildah
    local container
    rm -rf "$work/containers" "$work/run"
    # A root from Debian's packages stands in for the base image, so that no registry is needed.
    make_debian_root trixie "$work/base"
    container=$("${buildah[@]}" from scratch)
    "${buildah[@]}" add --quiet "$container" "$work/base" /
    "${buildah[@]}" commit --quiet --rm "$container" debian:trixie-slim
    export_commit HEAD "$work/source"
    export_commit "$last_release" "$work/released"
    build_image display2mqtt "$work/source"
    build_image broker "$work/source" --target with-mosquitto
    build_image released "$work/released"

    container=$("${buildah[@]}" from --pull-never display2mqtt)
    [[ $("${buildah[@]}" run "$container" id -u) == 65532 ]]
    main_job "$work/config" "${buildah[@]}" run --volume "$work/config:/etc/display2mqtt:ro" "$container" display2mqtt

    # shellcheck disable=SC2016  # For the inner shell to expand.
    "${buildah[@]}" run --volume "$PWD/deploy/mosquitto:/mosquitto:ro" "$("${buildah[@]}" from --pull-never broker)" sh -ec '
        echo secret >/tmp/password
        MQTT_USERNAME=me MQTT_PASSWORD_FILE=/tmp/password MQTT_LISTEN="0 /tmp/socket" sh /mosquitto/start.sh &
        timeout 20 sh -c "until mosquitto_pub --unix /tmp/socket -u me -P secret -t t -n; do sleep 0.2; done"
        if mosquitto_pub --unix /tmp/socket -u me -P wrong -t t -n; then exit 1; fi
        kill $!
        timeout 15 display2mqtt demo | grep "All are online"'
}

# The Home Assistant app, built from its own folder alone. It needs the base image of step_image.
step_app() {
    local folder=$work/app-config container
    (cd "$work/source" && ./run app "$work/app")
    build_image app "$work/app/display2mqtt"
    container=$("${buildah[@]}" from --pull-never app)
    mkdir -p "$folder"
    APP_FOLDER=$folder APP=$(printf '%q ' "${buildah[@]}" run -v "$folder:/config" -v "$folder:/data" "$container") \
        /usr/bin/python3 -B -m pytest -q tests/end_to_end/test_app.py
}

# The disk of a Debian 12 with systemd and Docker, and with what step_package and step_image made.
step_guest() {
    local root=$work/guest
    [[ -x build/compose/bin/docker-compose ]] || { echo "The guest needs micromamba, for Compose." >&2; exit 1; }
    make_debian_root bookworm "$root" systemd-sysv udev dbus linux-image-amd64 docker.io apparmor iptables \
        curl git mosquitto mosquitto-clients openssl procps socat sudo tzdata v4l-utils
    cp "$artefacts"/{*.deb,display2mqtt.tar,broker.tar,released.tar} "$root/opt"
    # The guest has no network, so the packages' libraries are fetched now.
    # shellcheck disable=SC2016  # For the inner shell to expand.
    in_root "$root" sh -ec 'apt-get update -qq
        for package in /opt/*.deb; do apt-get install -y -qq --download-only --no-install-recommends "$package"; done'
    install -D build/compose/bin/docker-compose "$root/usr/local/lib/docker/cli-plugins/docker-compose"
    git -c safe.directory='*' clone --quiet --bare "file://$PWD" "$root/opt/origin.git"
    git -C "$root/opt/origin.git" tag --force released "$last_release"
    cp tests/release/prepare_guest.sh "$root/opt"
    in_root "$root" sh /opt/prepare_guest.sh
    cp "$root"/boot/vmlinuz-* "$artefacts/kernel"
    cp "$root"/boot/initrd.img-* "$artefacts/initrd"
    rm -f "$artefacts/disk"
    mke2fs -q -t ext4 -d "$root" "$artefacts/disk" 6G
}

step_deployment() {
    install_packages qemu-system-x86
    ARTEFACTS=$artefacts /usr/bin/python3 -B -m pytest -q --numprocesses 2 tests/release/test_deployment.py
}

# cross ARCHITECTURE TRIPLET QEMU
cross() {
    local root=$work/$1 package wanted=()
    fresh_clone trixie "$root"
    in_root "$root" sh -ec "dpkg --add-architecture $1; apt-get update -qq"
    for package in "${libraries[@]}" libcatch2-dev libmodbus-dev pkgconf; do
        # Packages that hold only headers are the same for every architecture.
        if in_root "$root" apt-cache show "$package" | grep -x 'Architecture: all' >/dev/null; then
            wanted+=("$package")
        else
            wanted+=("$package:$1")
        fi
    done
    in_root "$root" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        cmake ninja-build python3 qemu-user "g++-$2" "${wanted[@]}" >/dev/null
    in_root "$root" sh -ec "cd /clone
        cmake --preset release -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_CXX_COMPILER=$2-g++ -DPKG_CONFIG_EXECUTABLE=/usr/bin/$2-pkg-config
        cmake --build build --parallel $(nproc) --target display2mqtt unit_tests -- -k 0
        $3 build/tests/unit_tests"
    main_job_in_root "$root" "$3" /clone/build/display2mqtt
}

step_arm64() { cross arm64 aarch64-linux-gnu qemu-aarch64; }
step_armhf() { cross armhf arm-linux-gnueabihf qemu-arm; }

[[ $# -gt 0 ]] || set -- debian-12 debian-13 package image app guest deployment arm64 armhf
for step in "$@"; do
    "step_${step//-/_}"
    echo "== $step passed, $SECONDS s after the start"
done
