# shellcheck shell=bash
# Clean Debian systems in folders, for tests that need another release or nothing installed.

# The mirror that this machine gets Debian itself from.
debian_mirror() {
    # shellcheck disable=SC2016  # The placeholder is apt's.
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1
}

# make_debian_root RELEASE FOLDER [PACKAGE...]. It reaches the network as this machine does.
make_debian_root() {
    local release=$1 root=$2 packages=(ca-certificates "${@:3}") mirror
    install_packages mmdebstrap debian-archive-keyring
    [[ -n $(debian_mirror) ]] || as_root apt-get update -qq
    mirror=$(debian_mirror)
    as_root rm -rf --one-file-system "$root"
    mkdir -p "$(dirname "$root")"
    as_root mmdebstrap --quiet --variant=apt --include="${packages[*]}" "$release" "$root" ${mirror:+"$mirror"}
    as_root cp --parents --dereference /etc/hosts /etc/resolv.conf /etc/ssl/certs/ca-certificates.crt "$root"
    # Packages must not start their services, which would share this machine's network.
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d"
}

# Followed by FOLDER COMMAND... Its mounts are private, so they end with the command.
# shellcheck disable=SC2016  # For the inner shell to expand.
enter_root=(
    unshare --mount env LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin:/sbin:/bin
    sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot "$0" "$@"'
)

in_root() {
    as_root "${enter_root[@]}" "$@"
}
