include(GoogleTest)

function(driftwalk_test_program name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE .)
  target_link_libraries(${name} PRIVATE GTest::gmock GTest::gtest_main)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  driftwalk_compile_quickly(${name} -Og)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES LABELS unit)
endfunction()

driftwalk_test_program(core_tests support/reference.cpp support/reference_many_body.cpp
  simd/math_test.cpp core/diffusion_test.cpp core/many_body_test.cpp
  core/energies_test.cpp core/optimization_test.cpp core/sampler_test.cpp core/statistics_test.cpp
  core/formula_test.cpp core/orbitals_test.cpp core/states_test.cpp core/two_body_test.cpp
  support/reference_orbitals.cpp core/density_matrix_test.cpp core/paths_test.cpp
  support/reference_network.cpp core/network_test.cpp core/periodic_test.cpp core/large_test.cpp
  core/minimum_fit_test.cpp core/population_series_test.cpp core/precision_test.cpp core/wavefunction_test.cpp)
target_link_libraries(core_tests PRIVATE driftwalk::core Eigen3::Eigen
                      nlohmann_json::nlohmann_json)
driftwalk_add_kernels(core_tests simd/math_test.cpp simd/probes.cpp)

file(GLOB text_tests CONFIGURE_DEPENDS text/*_test.cpp)
driftwalk_test_program(text_tests ${text_tests})
target_link_libraries(text_tests PRIVATE driftwalk_app)

add_executable(kernel_benchmarks benchmarks/main.cpp)
target_include_directories(kernel_benchmarks PRIVATE .)
target_link_libraries(kernel_benchmarks PRIVATE driftwalk::core benchmark::benchmark)
driftwalk_add_kernels(kernel_benchmarks benchmarks/main.cpp benchmarks/loops.cpp)

# Other scripts link these; building them here puts them under the warnings and the linter.
add_library(standalone_sources OBJECT fuzz/column_fuzzer.cpp fuzz/formula_fuzzer.cpp fuzz/ini_fuzzer.cpp
  ${PROJECT_SOURCE_DIR}/examples/library/two_electrons.cpp)
target_link_libraries(standalone_sources PRIVATE driftwalk_app)
driftwalk_compile_quickly(standalone_sources -O0)

# The first python3 on PATH need not be the one that sees the system's packages.
find_program(first_python python3)
foreach(candidate ${first_python} /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, pytest"
                  RESULT_VARIABLE failed ERROR_QUIET)
  if(NOT failed AND NOT python)
    set(python ${candidate})
  endif()
endforeach()
if(NOT python)
  message(FATAL_ERROR "The tests need Python 3 with pytest, h5py and matplotlib "
                      "(Debian packages python3-pytest, python3-h5py and python3-matplotlib).")
endif()

# These run the built program. A script that cannot run on this machine exits 77.
function(driftwalk_program_test name)
  add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS program SKIP_RETURN_CODE 77 TIMEOUT 3600
    ENVIRONMENT "DRIFTWALK=$<TARGET_FILE:driftwalk>;PYTHONDONTWRITEBYTECODE=1")
endfunction()

# Each file is a test of its own, so that all cores have work.
set(pytest ${python} -m pytest -q -p no:cacheprovider)
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(path IN LISTS cli_tests)
  string(REGEX REPLACE ".*/test_(.*)\\.py" "cli_\\1" name ${path})
  file(STRINGS ${path} slow_marks REGEX "mark\\.slow")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  driftwalk_program_test(${name} ${pytest} -m "not slow" ${path})
  set_tests_properties(${name} PROPERTIES COST 100)  # before the short unit tests
  if(slow_marks)
    driftwalk_program_test(${name}_long ${pytest} -m slow ${path})
    set_tests_properties(${name}_long PROPERTIES LABELS long COST 100)
  endif()
endforeach()
driftwalk_program_test(plot ${pytest} tests/plot)
add_subdirectory(extending)
if(DRIFTWALK_PYTHON_PACKAGE)
  driftwalk_program_test(python env PYTHONPATH=${PROJECT_BINARY_DIR}/python
                         ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider tests/python)
  set_tests_properties(python PROPERTIES COST 200)
endif()
driftwalk_program_test(slurm env ASAN_OPTIONS=detect_leaks=0 bash tests/slurm/run.sh --short)
set_tests_properties(slurm PROPERTIES PROCESSORS 2 LABELS long)
if(NOT DRIFTWALK_SANITIZE)
  driftwalk_program_test(old_processors bash tests/install/old_processors.sh)
  string(REPLACE ";" ":" prefixes "${CMAKE_PREFIX_PATH}:$ENV{CMAKE_PREFIX_PATH}")
  driftwalk_program_test(build_settings env CMAKE_PREFIX_PATH=${prefixes}
                         bash tests/install/build_settings.sh ${CMAKE_CXX_COMPILER})
  driftwalk_program_test(install bash tests/install/run.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(old_processors build_settings install PROPERTIES LABELS long)
endif()
