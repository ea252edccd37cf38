# Kernels are compiled once per instruction set, into a namespace of its name. No -m flag is given:
# Highway enables the instructions for the kernels' own functions alone (src/simd/target.hpp).

set(DRIFTWALK_INSTRUCTION_SETS portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(PREPEND DRIFTWALK_INSTRUCTION_SETS avx512 avx2)
endif()

# The portable kernels use what the compiler assumes anyway, except vectors of unknown size.
set(DRIFTWALK_HIGHWAY_portable
    "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
set(DRIFTWALK_HIGHWAY_avx2 HWY_BASELINE_TARGETS=HWY_AVX2)
set(DRIFTWALK_HIGHWAY_avx512 HWY_BASELINE_TARGETS=HWY_AVX3)

function(driftwalk_kernel_definitions result instruction_set)
  set(${result} DRIFTWALK_ISA=${instruction_set} HWY_COMPILE_ONLY_STATIC
                ${DRIFTWALK_HIGHWAY_${instruction_set}} PARENT_SCOPE)
endfunction()

# Adds the sources to `target`, once for each instruction set.
function(driftwalk_add_kernels target)
  foreach(instruction_set IN LISTS DRIFTWALK_INSTRUCTION_SETS)
    set(objects ${target}_${instruction_set})
    add_library(${objects} OBJECT ${ARGN})
    driftwalk_kernel_definitions(definitions ${instruction_set})
    target_compile_definitions(${objects} PRIVATE ${definitions})
    target_include_directories(${objects} PRIVATE ${PROJECT_SOURCE_DIR}/include
                                                  ${PROJECT_SOURCE_DIR}/src ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(${objects} PRIVATE hwy::hwy fmt::fmt)
    if(instruction_set STREQUAL avx2 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
      target_compile_options(${objects} PRIVATE -fschedule-insns -fsched-pressure)
      if(CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
        # Else packs are copied in pieces of 16 bytes, which stall a load of a whole register.
        target_compile_options(${objects} PRIVATE -mmove-max=256 -mstore-max=256)
      endif()
    endif()
    if(instruction_set STREQUAL portable AND avx2 IN_LIST DRIFTWALK_INSTRUCTION_SETS)
      driftwalk_compile_quickly(${objects} -O2)  # on x86 this is only the last resort
    elseif(DRIFTWALK_SANITIZE)
      # These checks pin every temporary pack in memory, which makes a sweep 100 times slower.
      # Every access to real memory is still checked, and x86's portable kernels keep all checks.
      target_compile_options(${objects} PRIVATE -O3 -fno-sanitize-address-use-after-scope
        -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr,bounds)
    endif()
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()
  if(avx2 IN_LIST DRIFTWALK_INSTRUCTION_SETS)
    target_compile_definitions(${target} PRIVATE DRIFTWALK_X86_KERNELS)
  endif()
endfunction()
