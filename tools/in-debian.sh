#!/usr/bin/env bash
# Usage: in-debian.sh RELEASE ROOT COMMAND...
#
# Runs a command in a copy of this checkout, inside a bare Debian RELEASE (bookworm, trixie, sid)
# that lives in the directory ROOT. The system is made if ROOT does not exist; otherwise its
# packages and build directories are used again. It needs root, and exits with 77 without.
#
#   sudo tools/in-debian.sh trixie /tmp/debian13 tools/quickstart.sh

set -euo pipefail
if (($# < 3)); then
  sed -n '2,/^$/s/^# \{0,1\}//p' "$0" >&2
  exit 2
fi
release=$1 root=$(realpath -m -- "$2")
shift 2
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"
PATH=$PATH:/usr/sbin:/sbin

skip() {
  echo "Skipped: $*" >&2
  exit 77
}
if ((EUID != 0)) || ! unshare --mount --pid --fork true; then
  skip "a chroot needs root and namespaces."
fi

make_system() {
  install_missing debootstrap debian-archive-keyring
  local mirror=${DEBIAN_MIRROR-}
  if [[ -z $mirror ]]; then
    # shellcheck disable=SC2016 # apt expands this
    local ask=(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian')
    [[ -n $("${ask[@]}") ]] || apt-get update -qq
    mirror=$("${ask[@]}" | sed -n 1p)
  fi
  [[ -n $mirror ]] || skip "apt knows no Debian mirror here; name one in DEBIAN_MIRROR."
  echo "Making a bare Debian $release in $root"
  mkdir -p "$root"
  unshare --mount --pid --fork debootstrap --variant=minbase "$release" "$root" "$mirror" \
    >"$root/debootstrap.log" || { tail "$root/debootstrap.log" >&2 && exit 1; }
  apt-config dump Acquire | grep -i '::proxy ' >"$root/etc/apt/apt.conf.d/proxy" || true
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/no-sync"
  printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d" # packages start no daemons
  chmod +x "$root/usr/sbin/policy-rc.d"
  cp /etc/hosts "$root/etc/hosts"
  mkdir "$root/driftwalk"
  echo "$release" >"$root/.driftwalk-release"
}

[[ -e $root ]] || make_system
if [[ $(cat "$root/.driftwalk-release" 2>/dev/null) != "$release" ]]; then
  echo "$root is not a complete Debian $release made by this script; name a new directory." >&2
  exit 2
fi

# Files keep their times, so that a later build compiles only what has changed.
find "$root/driftwalk" -mindepth 1 -maxdepth 1 ! -name 'build*' -exec rm -rf {} +
tar --create --anchored --exclude='./build*' --exclude=./.git --exclude='./driftwalk-*' . |
  tar --extract --directory "$root/driftwalk"

# The mounts and all processes end with the namespace.
# shellcheck disable=SC2016 # the inner shell expands these
exec unshare --mount --pid --fork --kill-child bash -ec '
  mount --rbind "$0" "$0"
  mount -t proc proc "$0/proc"
  mount --rbind /dev "$0/dev"
  mount --rbind /sys "$0/sys"
  chroot "$0" env --ignore-environment --chdir=/driftwalk HOME=/root LANG=C.UTF-8 \
    PATH=/usr/sbin:/usr/bin OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "$@"
  exit' "$root" ${CMAKE_BUILD_PARALLEL_LEVEL:+"CMAKE_BUILD_PARALLEL_LEVEL=$CMAKE_BUILD_PARALLEL_LEVEL"} "$@"
