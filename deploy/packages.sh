# shellcheck shell=bash disable=SC2034  # The lists are for the scripts that source this file.
# The Debian packages that the project needs, and a way to install them.

build_tools=(g++ cmake ninja-build ccache pkgconf tzdata)
libraries=(
    libabsl-dev libcctz-dev libcli11-dev libcpp-httplib-dev libcurl4-openssl-dev libfmt-dev
    libjs-chart.js
    libpaho-mqtt-dev libpaho-mqttpp-dev libserialport-dev libsqlite3-dev libssl-dev
    libtomlplusplus-dev libutf8proc-dev nlohmann-json3-dev
)
build_packages=("${build_tools[@]}" "${libraries[@]}")
demo_packages=(mosquitto mosquitto-clients)
clang_packages=(clang-19 libclang-rt-19-dev llvm-19)
lint_packages=("${clang_packages[@]}" clang-format-19 clang-tidy-19 python3-venv shellcheck)
interop_packages=(
    busybox-static chromium cpio ddcutil gir1.2-umockdev-1.0 libreoffice-calc-nogui python3-gi
    qemu-system-x86 umockdev v4l-utils xz-utils
)
test_packages=(
    "${demo_packages[@]}" catch2 curl jq libmodbus-dev mbpoll openssl
    python3-aiosmtpd python3-paho-mqtt python3-pytest python3-pytest-xdist python3-serial ser2net zsh
)

as_root() {
    if [[ $EUID -eq 0 ]]; then "$@"; else sudo "$@"; fi
}

# Installs those that are missing, naming them first.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so make sure that you have the equivalents of: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) != installed* ]]; then
            missing+=("$package")
        fi
    done
    if [[ ${#missing[@]} -gt 0 ]]; then
        echo "Installing: ${missing[*]}" >&2
        as_root apt-get update -qq
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
}
