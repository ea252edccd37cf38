# One small program with driftwalk's compiler settings, for ../build_settings.sh.
cmake_minimum_required(VERSION 3.20)
project(arithmetic LANGUAGES CXX)

set(checkout ${PROJECT_SOURCE_DIR}/../../..)
if(WITH_SETTINGS)
  include(${checkout}/cmake/CompilerSettings.cmake)
endif()
include(${checkout}/cmake/Highway.cmake)

add_executable(probe probe.cpp)
target_include_directories(probe PRIVATE ${checkout}/src)
target_link_libraries(probe PRIVATE hwy::hwy)
