#!/usr/bin/env bash
# Usage: toolchain.sh NAME MPI HDF5 OPTIMISATION
# One build of tools/toolchains.sh, inside its Debian system. The last line names what was used.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../../tools/setup.sh"
name=$1 mpi=$2 hdf5=$3 level=$4
directory=build-$name prefix=/opt/$name architecture='' emulator=()

# Wheels keep their files in several places.
prefixes="$prefix;$(find "$prefix" -name cmeel.prefix 2>/dev/null || true)"
options=(-DCMAKE_BUILD_TYPE=None "-DCMAKE_CXX_FLAGS=$level" "-DCMAKE_PREFIX_PATH=$prefixes")
case $name in
  gcc-*)
    packages=("g++-${name#*-}") cc=$name cxx=g++-${name#*-}
    # Debian's libraries need its newest libstdc++, which an older GCC sees only at run time.
    options+=("-DCMAKE_EXE_LINKER_FLAGS=-Wl,--allow-shlib-undefined")
    ;;
  clang-*) packages=("$name") cc=$name cxx=clang++-${name#*-} ;;
  newest) packages=(g++) cc=gcc cxx=g++ ;;
  arm64)
    dpkg --add-architecture arm64
    architecture=:arm64 emulator=(qemu-aarch64)
    packages=(g++-aarch64-linux-gnu qemu-user) cc=aarch64-linux-gnu-gcc cxx=aarch64-linux-gnu-g++
    options+=(-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64)
    ;;
esac

libraries=(libhwy-dev libboost-program-options-dev libfmt-dev libhdf5-dev)
if [[ $mpi == pypi ]]; then
  export PATH=$prefix/bin:$PATH I_MPI_ROOT=$prefix I_MPI_CC=$cc MPICH_CC=$cc
  launcher=("$prefix/bin/mpiexec")
  options+=("-DMPI_C_COMPILER=$prefix/bin/mpicc")
elif [[ $name == arm64 ]]; then
  # Installing the headers' package would replace the cross compiler by one that runs on ARM.
  libraries+=(libopenmpi40)
  if [[ ! -e $prefix ]]; then
    apt-get update -qq
    apt-get download libopenmpi-dev:arm64
    dpkg-deb --extract libopenmpi-dev_*.deb "$prefix"
  fi
  options+=("-DMPI_C_HEADER_DIR=$prefix/usr/lib/aarch64-linux-gnu/openmpi/include"
    -DMPI_C_LIB_NAMES=mpi -DMPI_mpi_LIBRARY=/usr/lib/aarch64-linux-gnu/libmpi.so.40)
else
  libraries+=("lib$mpi-dev")
  export OMPI_CC=$cc MPICH_CC=$cc # the wrappers would call gcc, which need not be there
  launcher=("mpiexec.$mpi")
  [[ $mpi != openmpi ]] || launcher+=(--oversubscribe)
  options+=("-DMPI_C_COMPILER=/usr/bin/mpicc.$mpi")
fi
if [[ $hdf5 != serial ]]; then
  libraries+=("libhdf5-$hdf5-dev")
  options+=(-DHDF5_PREFER_PARALLEL=ON "-DHDF5_C_COMPILER_EXECUTABLE=/usr/bin/h5pcc.$hdf5")
fi
install_missing make cmake jq libeigen3-dev nlohmann-json3-dev "${packages[@]}" \
  "${libraries[@]/%/$architecture}"

CC=$cc CXX=$cxx cmake -S . -B "$directory" "${options[@]}" | tee configure.log
cmake --build "$directory" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"

alone=("${emulator[@]}" "$directory/driftwalk")
if [[ $name == arm64 ]]; then
  together=("${alone[@]}")
  aarch64-linux-gnu-objdump -d "$directory/driftwalk" | grep -cE 'fmla\s+v[0-9]+\.2d' # NEON
else
  together=(env OMPI_MCA_mpi_yield_when_idle=1 "${launcher[@]}" -n 2 "${alone[@]}")
fi

# expect CONDITION COMMAND...
expect() { "${@:2}" --json | jq -e "{ranks, simd, energy, passed}, ($1)"; }
within_four_errors() { echo "(.energy.mean - $1 | fabs) < 4 * .energy.error and .energy.error < $2"; }

sets=$("${alone[@]}" --version | sed -n 's/.*(available: \(.*\))/\1/p' | tr -d ,)
for set in ${sets:?}; do
  expect "$(within_four_errors 3.0005247 2e-4) and .ranks == $((${#emulator[@]} ? 1 : 2))" \
    "${together[@]}" run --alpha 1 --beta 0.4 --samples 2e5 --seed 1 --simd "$set"
done
for system in '--particles 3 --trial best' '--system atom --charge 2 --jastrow flexible'; do
  read -ra words <<<"$system"
  expect .passed "${alone[@]}" check "${words[@]}" --seed 1
done
expect '.converged and .energy.mean < 3.001' \
  "${together[@]}" optimize --alpha 0.8 --beta 0.2 --samples 2e5 --seed 1

# A job that is stopped, and resumed on another number of ranks, ends as an unbroken one.
dmc=(dmc --walkers 128 --time-step 0.02 --samples 2e5 --seed 1)
expect "$(within_four_errors 3 2e-3)" "${alone[@]}" "${dmc[@]}" --output unbroken
"${alone[@]}" "${dmc[@]}" --max-time 0.001 --output stopped || (($? == 75))
expect ".energy == $(jq -c .energy unbroken/summary.json)" "${together[@]}" resume stopped
expect "$(within_four_errors 3 2e-3)" "${alone[@]}" analyze stopped

if [[ $name != arm64 ]]; then
  [[ $(ldd "$directory/driftwalk" | grep -cE 'lib(mpi|mpich)\.so') == 1 ]]
fi
grep -q "HDF5 [0-9.]* $([[ $hdf5 == serial ]] && echo serial || echo parallel)" configure.log
echo "$(sed -n 's/^-- Building with //p' configure.log), $("${alone[@]}" --version | sed -n 2p)"
