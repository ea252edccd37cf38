# Finds the libraries, and names all that are missing in one message. Nothing is downloaded.

find_package(Threads REQUIRED)
find_package(MPI QUIET COMPONENTS C)
find_package(HDF5 QUIET COMPONENTS C)
find_package(Boost 1.71 QUIET CONFIG COMPONENTS program_options)
find_package(Eigen3 QUIET NO_MODULE)
find_package(hwy QUIET CONFIG)
find_package(fmt 8 QUIET CONFIG)
find_package(nlohmann_json 3.9 QUIET CONFIG)

set(needed MPI:libopenmpi-dev HDF5:libhdf5-dev Boost:libboost-program-options-dev
           Eigen3:libeigen3-dev hwy:libhwy-dev fmt:libfmt-dev nlohmann_json:nlohmann-json3-dev)
if(DRIFTWALK_TESTS)
  find_package(GTest QUIET CONFIG)
  find_package(benchmark QUIET CONFIG)
  list(APPEND needed GTest:libgmock-dev benchmark:libbenchmark-dev)
endif()

set(missing "")
foreach(entry IN LISTS needed)
  string(REPLACE ":" ";" entry "${entry}")
  list(GET entry 0 library)
  list(GET entry 1 package)
  if(NOT ${library}_FOUND)
    string(APPEND missing "\n  ${library} (Debian package ${package})")
  endif()
endforeach()
if(missing)
  message(FATAL_ERROR "These libraries were not found:${missing}\n"
                      "Install them, or add their prefixes to CMAKE_PREFIX_PATH (docs/install.md).")
endif()
