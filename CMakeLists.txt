cmake_minimum_required(VERSION 3.20)
project(driftwalk VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Quantum Monte Carlo for quantum dots, trapped gases and light atoms")

option(DRIFTWALK_TESTS "Build the tests and the kernel benchmarks" OFF)
option(DRIFTWALK_WERROR "Treat compiler warnings as errors" OFF)
option(DRIFTWALK_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(DRIFTWALK_SIMULATION "Also build the program for SimGrid's simulated clusters" OFF)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(CompilerSettings)
include(Dependencies)
include(Kernels)

add_subdirectory(src)
include(Install)

if(DRIFTWALK_SIMULATION)
  add_subdirectory(tools/simulate)
endif()
if(DRIFTWALK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
