# The Python package: the files in driftwalk/, the program, the module _core, and the functions
# that the program's tables give. It is put together in this directory of the build tree.

find_package(Python 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  find_package(pybind11 2.10 QUIET CONFIG)
endif()
if(NOT pybind11_FOUND)
  message(FATAL_ERROR "The Python package needs Python 3.9 or later with its headers, and pybind11 "
                      "2.10 or later (Debian packages python3-dev and pybind11-dev).")
endif()
set(Python_EXECUTABLE ${Python_EXECUTABLE} PARENT_SCOPE)

set(package ${CMAKE_CURRENT_BINARY_DIR}/driftwalk)
file(MAKE_DIRECTORY ${package}/bin)
file(CREATE_LINK ${PROJECT_BINARY_DIR}/driftwalk ${package}/bin/driftwalk SYMBOLIC)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/driftwalk driftwalk/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/driftwalk/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

pybind11_add_module(_core NO_EXTRAS core/arrays.cpp core/module.cpp core/stored_trial.cpp)
target_link_libraries(_core PRIVATE driftwalk_app)
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
target_compile_definitions(_core PRIVATE DRIFTWALK_VERSION="${PROJECT_VERSION}"
                                         DRIFTWALK_MPIEXEC="${MPIEXEC_EXECUTABLE}")
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON)
driftwalk_compile_quickly(_core -O1)

set(generated ${package}/commands.py ${package}/build_facts.py)
add_custom_command(OUTPUT ${generated}
  COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/write_commands.py ${package}
  DEPENDS _core write_commands.py VERBATIM)
add_custom_target(python_package ALL DEPENDS ${generated})
add_dependencies(python_package driftwalk)

# A wheel gets driftwalk/ from the source tree (pyproject.toml), and these.
if(SKBUILD)
  # Libraries from cluster modules are found again without the modules loaded.
  set_target_properties(driftwalk _core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS _core DESTINATION driftwalk)
  install(TARGETS driftwalk DESTINATION driftwalk/bin)
  install(FILES ${generated} DESTINATION driftwalk)
endif()
