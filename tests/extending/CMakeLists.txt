# The program with the examples of docs/extending.md, each registered as that page says. It has the
# portable kernels alone. Its own objects take the place of those in the libraries.
set(src ${PROJECT_SOURCE_DIR}/src)

# Copies a registry. Each further argument is header:text, and then the class to put after that text.
function(extend registry)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${src}/${registry})
  file(READ ${src}/${registry} code)
  foreach(entry IN LISTS ARGN)
    string(REPLACE ":" ";" entry "${entry}")
    list(POP_FRONT entry header list class)
    string(REPLACE "${list}" "${list}${class}, " code "${code}")
    string(PREPEND code "#include \"${header}\"\n")
  endforeach()
  file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/${registry} CONTENT "${code}")
endfunction()

extend(hamiltonian/registry.hpp
  "ring.hpp:Confinements = Registry<:Ring"
  "yukawa.hpp:Interactions = Registry<:Yukawa"
  "exponential.hpp:Registry<Pade, :Exponential")
extend(estimators/registry.cpp "centre_of_mass.hpp:RadialDensityUp, :CentreOfMassSquare")

add_executable(driftwalk_extended ${src}/cli/main.cpp ${src}/hamiltonian/catalogue.cpp
  ${src}/sampling/engine.cpp ${DRIFTWALK_KERNEL_SOURCES}
  ${CMAKE_CURRENT_BINARY_DIR}/estimators/registry.cpp)
target_include_directories(driftwalk_extended BEFORE PRIVATE ${CMAKE_CURRENT_BINARY_DIR}
                           ${PROJECT_SOURCE_DIR}/examples/extending)
driftwalk_kernel_definitions(definitions portable)
target_compile_definitions(driftwalk_extended PRIVATE ${definitions} DRIFTWALK_HAS_portable)
target_link_libraries(driftwalk_extended PRIVATE driftwalk_app hwy::hwy)
driftwalk_compile_quickly(driftwalk_extended -Og)

# This puts the examples under the linter.
add_library(extension_examples OBJECT examples.cpp)
target_include_directories(extension_examples PRIVATE ${PROJECT_SOURCE_DIR}/examples/extending)
target_compile_definitions(extension_examples PRIVATE ${definitions})
target_link_libraries(extension_examples PRIVATE driftwalk::core)
driftwalk_compile_quickly(extension_examples -O0)

driftwalk_program_test(extending env DRIFTWALK=$<TARGET_FILE:driftwalk_extended> PYTHONPATH=tests/cli
                       ${python} -m pytest -q -p no:cacheprovider tests/extending)
