# Kernels are compiled once per instruction set, into a namespace of its name. No -m flag is given:
# Highway enables the instructions for the kernels' own functions alone (src/simd/target.hpp).

include(CheckCXXSourceRuns)

set(DRIFTWALK_SIMD all CACHE STRING
    "Instruction sets to compile: all, native for this processor's best, or a list of names")

set(known_sets portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(PREPEND known_sets avx512 avx2)
endif()

# Asks Highway, as the program will, whether this processor runs one of its targets.
function(driftwalk_processor_runs target)
  set(CMAKE_REQUIRED_LIBRARIES hwy::hwy)
  unset(DRIFTWALK_RUNS_${target} CACHE)  # the build directory may have moved to another machine
  check_cxx_source_runs("#include <hwy/targets.h>
    int main() { return (hwy::SupportedTargets() & ${target}) == 0; }" DRIFTWALK_RUNS_${target})
endfunction()

if(DRIFTWALK_SIMD STREQUAL all)
  set(DRIFTWALK_INSTRUCTION_SETS ${known_sets})
elseif(DRIFTWALK_SIMD STREQUAL native)
  driftwalk_processor_runs(HWY_AVX3)
  driftwalk_processor_runs(HWY_AVX2)
  if(DRIFTWALK_RUNS_HWY_AVX3)
    set(DRIFTWALK_INSTRUCTION_SETS avx512)
  elseif(DRIFTWALK_RUNS_HWY_AVX2)
    set(DRIFTWALK_INSTRUCTION_SETS avx2)
  else()
    set(DRIFTWALK_INSTRUCTION_SETS portable)
  endif()
else()
  set(DRIFTWALK_INSTRUCTION_SETS ${DRIFTWALK_SIMD})
  set(unknown_sets ${DRIFTWALK_SIMD})
  list(REMOVE_ITEM unknown_sets ${known_sets})
  if(unknown_sets OR NOT DRIFTWALK_SIMD)
    message(FATAL_ERROR "DRIFTWALK_SIMD is '${DRIFTWALK_SIMD}'; give all, native, or some of ${known_sets}.")
  endif()
endif()

# The portable kernels use what the compiler assumes anyway, except vectors of unknown size.
set(DRIFTWALK_HIGHWAY_portable
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
set(DRIFTWALK_HIGHWAY_avx2 HWY_BASELINE_TARGETS=HWY_AVX2)
set(DRIFTWALK_HIGHWAY_avx512 HWY_BASELINE_TARGETS=HWY_AVX3)
set(DRIFTWALK_BITS_avx2 256)
set(DRIFTWALK_BITS_avx512 512)

function(driftwalk_kernel_definitions result instruction_set)
  set(${result} DRIFTWALK_ISA=${instruction_set} HWY_COMPILE_ONLY_STATIC
                ${DRIFTWALK_HIGHWAY_${instruction_set}} PARENT_SCOPE)
endfunction()

# Adds the sources to `target`, once for each instruction set. Its source `chooser` picks one at run
# time, and sees a macro DRIFTWALK_HAS_<name> for each.
function(driftwalk_add_kernels target chooser)
  foreach(instruction_set IN LISTS DRIFTWALK_INSTRUCTION_SETS)
    set(objects ${target}_${instruction_set})
    add_library(${objects} OBJECT ${ARGN})
    driftwalk_kernel_definitions(definitions ${instruction_set})
    target_compile_definitions(${objects} PRIVATE ${definitions})
    target_include_directories(${objects} PRIVATE ${PROJECT_SOURCE_DIR}/include
                                                  ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(${objects} PRIVATE hwy::hwy fmt::fmt)
    if(NOT instruction_set STREQUAL portable AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
      target_compile_options(${objects} PRIVATE -fschedule-insns -fsched-pressure)
      if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
        # Else packs are copied in pieces of 16 bytes, which stall a load of a whole register.
        set(bits ${DRIFTWALK_BITS_${instruction_set}})
        target_compile_options(${objects} PRIVATE -mmove-max=${bits} -mstore-max=${bits})
      endif()
    endif()
    if(instruction_set STREQUAL portable AND avx2 IN_LIST known_sets)
      driftwalk_compile_quickly(${objects} -O2)  # on x86 this is only the last resort
    elseif(DRIFTWALK_SANITIZE)
      # These checks pin every temporary pack in memory, which makes a sweep 100 times slower.
      # Every access to real memory is still checked, and x86's portable kernels keep all checks.
      target_compile_options(${objects} PRIVATE -O3 -fno-sanitize-address-use-after-scope
        -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr,bounds)
    endif()
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
    set_property(SOURCE ${chooser} APPEND PROPERTY COMPILE_DEFINITIONS DRIFTWALK_HAS_${instruction_set})
  endforeach()
endfunction()
