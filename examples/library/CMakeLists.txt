cmake_minimum_required(VERSION 3.20)
project(two_electrons LANGUAGES CXX)

find_package(driftwalk 1.0 REQUIRED)
add_executable(two_electrons two_electrons.cpp)
target_link_libraries(two_electrons PRIVATE driftwalk::core)
