if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# The kernels round by adding a large number, and the guards look for NaN. Fast-math breaks both,
# and may come from a site's flags or, with Intel's compiler, by default. When linking, it would
# flush subnormal numbers to zero in the whole process.
if(CMAKE_CXX_COMPILER_ID STREQUAL "IntelLLVM")
  add_compile_options(-fp-model=precise)
  add_link_options(-fp-model=precise)
endif()
# Contraction goes off here too, since clang warns if -fno-fast-math has to change it.
add_compile_options("SHELL:-ffp-contract=off -fno-fast-math")
add_link_options(-fno-fast-math -fno-unsafe-math-optimizations)

# Fusing only where the source says so keeps a chain's numbers the same at every pack width.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-semantic-interposition)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Notes that a compiler from before 2011 passed wide vectors differently.
  add_compile_options(-Wno-psabi)
endif()

# For code whose speed is not worth -O3's compile time.
function(driftwalk_compile_quickly target level)
  if(NOT DRIFTWALK_SANITIZE)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
  endif()
endfunction()

if(DRIFTWALK_WERROR)
  add_compile_options(-Werror)
endif()
if(DRIFTWALK_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=address,undefined)
endif()
