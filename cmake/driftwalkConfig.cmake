# find_package(driftwalk) gives the compute core as the target driftwalk::core.
include(CMakeFindDependencyMacro)
find_dependency(fmt CONFIG)
find_dependency(hwy CONFIG)
include("${CMAKE_CURRENT_LIST_DIR}/driftwalkTargets.cmake")
