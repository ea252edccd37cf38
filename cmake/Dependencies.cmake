# Finds the libraries, and names all that are missing or too old in one message. Nothing is
# downloaded.

find_package(Threads REQUIRED)
find_package(MPI QUIET COMPONENTS C)
find_package(HDF5 QUIET COMPONENTS C)
find_package(Boost QUIET CONFIG COMPONENTS program_options)
find_package(Eigen3 QUIET NO_MODULE)
find_package(fmt QUIET CONFIG)
find_package(nlohmann_json QUIET CONFIG)
include(Highway)

# Each entry is the CMake package, the oldest version that works, and the Debian package.
set(needed MPI::libopenmpi-dev HDF5:1.10.2:libhdf5-dev Boost:1.71:libboost-program-options-dev
           Eigen3:3.4:libeigen3-dev hwy:1.0.3:libhwy-dev fmt:8:libfmt-dev
           nlohmann_json:3.9:nlohmann-json3-dev)
if(DRIFTWALK_TESTS)
  find_package(GTest QUIET CONFIG)
  find_package(benchmark QUIET CONFIG)
  list(APPEND needed GTest::libgmock-dev benchmark::libbenchmark-dev)
endif()

set(missing "")
foreach(entry IN LISTS needed)
  string(REGEX MATCH "(.*):(.*):(.*)" entry "${entry}")
  set(library ${CMAKE_MATCH_1})
  set(oldest "${CMAKE_MATCH_2}")
  set(package ${CMAKE_MATCH_3})
  if(oldest AND ${library}_VERSION AND ${library}_VERSION VERSION_LESS oldest)
    string(APPEND missing "\n  ${library} ${${library}_VERSION} is too old; ${oldest} or later is needed")
    unset(${library}_DIR CACHE)  # so that the next run looks again
  elseif(NOT ${library}_FOUND)
    string(APPEND missing "\n  ${library} was not found (Debian package ${package})")
  endif()
endforeach()
if(missing MATCHES "  hwy ")
  string(APPEND missing "\nHighway (hwy) builds from its source in a minute:
  git clone --depth 1 --branch 1.2.0 https://github.com/google/highway
  cmake -S highway -B highway/build -DCMAKE_INSTALL_PREFIX=$HOME/deps -DBUILD_TESTING=OFF -DHWY_ENABLE_CONTRIB=OFF -DHWY_ENABLE_EXAMPLES=OFF
  cmake --build highway/build --target install
  export CMAKE_PREFIX_PATH=$HOME/deps")
endif()
if(missing)
  message(FATAL_ERROR "Libraries are missing:${missing}\n"
                      "Install them, or add their prefixes to CMAKE_PREFIX_PATH (docs/install.md).")
endif()

set(hdf5_kind serial)
if(HDF5_IS_PARALLEL)
  set(hdf5_kind parallel)
endif()
message(STATUS "Building with ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}, "
               "fmt ${fmt_VERSION}, Highway ${hwy_VERSION}, HDF5 ${HDF5_VERSION} ${hdf5_kind}, "
               "Eigen ${Eigen3_VERSION}, Boost ${Boost_VERSION}")
