# shellcheck shell=bash
# What the scripts beside this file share: finding missing packages, and building.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 1

# Installs those of the Debian packages that are missing. Where it cannot, it names them and goes
# on: the libraries may come from elsewhere, and CMake stops if they do not.
install_missing() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "There is no apt here. Make sure that you have the equivalents of: $*" >&2
    return
  fi
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
      echo "These packages are missing, and installing them needs root:" >&2
      echo "  apt-get install ${missing[*]}" >&2
      return
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Usage: install_from_pypi PREFIX REQUIREMENT
install_from_pypi() {
  install_missing python3-pip
  # Debian's own scheme would put the files under PREFIX/local.
  DEB_PYTHON_INSTALL_LAYOUT=deb /usr/bin/python3 -m pip install --quiet --no-deps --no-compile \
    --ignore-installed --no-warn-script-location --root-user-action=ignore --prefix "$1" "$2"
}

# Usage: build DIRECTORY [CMAKE_OPTION...]
build() {
  local directory=$1
  shift
  install_missing g++ make cmake libopenmpi-dev openmpi-bin libhdf5-dev libeigen3-dev libhwy-dev \
    libboost-program-options-dev libfmt-dev nlohmann-json3-dev python3-h5py python3-matplotlib
  command -v cmake >/dev/null || { echo "cmake is missing; install it first." >&2; exit 1; }
  cmake -S . -B "$directory" "$@"
  cmake --build "$directory" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
}

if ((EUID == 0)); then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
