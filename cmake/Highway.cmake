# Sets hwy_FOUND and hwy_VERSION, and defines hwy::hwy. Highway installs a CMake package only from
# 1.0.4, so an older one is found by its files.

find_package(hwy QUIET CONFIG)
if(NOT hwy_FOUND)
  find_path(hwy_headers hwy/highway.h)
  find_library(hwy_library hwy)
  if(hwy_headers AND hwy_library)
    add_library(hwy::hwy UNKNOWN IMPORTED)
    set_target_properties(hwy::hwy PROPERTIES IMPORTED_LOCATION ${hwy_library}
                                              INTERFACE_INCLUDE_DIRECTORIES ${hwy_headers})
    set(hwy_FOUND TRUE)
  endif()
  # Not remembered, so that a newer Highway is found once it is installed.
  unset(hwy_headers CACHE)
  unset(hwy_library CACHE)
endif()

if(hwy_FOUND AND NOT hwy_VERSION)
  get_target_property(hwy_headers hwy::hwy INTERFACE_INCLUDE_DIRECTORIES)
  list(GET hwy_headers 0 hwy_headers)
  file(STRINGS ${hwy_headers}/hwy/highway.h hwy_version_lines REGEX "^#define HWY_(MAJOR|MINOR|PATCH) ")
  string(REGEX MATCHALL "[0-9]+" hwy_VERSION "${hwy_version_lines}")
  list(JOIN hwy_VERSION . hwy_VERSION)
  unset(hwy_headers)
endif()
