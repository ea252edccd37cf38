# The program for SimGrid's smpirun: its own objects, with World compiled for the simulator's MPI.

find_path(SMPI_INCLUDE_DIR smpi/mpi.h)
find_library(SIMGRID_LIBRARY simgrid)
if(NOT SMPI_INCLUDE_DIR OR NOT SIMGRID_LIBRARY)
  message(FATAL_ERROR "DRIFTWALK_SIMULATION needs SimGrid (Debian package libsimgrid-dev).")
endif()
if(HDF5_IS_PARALLEL OR DRIFTWALK_SANITIZE)
  message(FATAL_ERROR "DRIFTWALK_SIMULATION needs a serial HDF5, and no sanitizer.")
endif()

add_library(driftwalk_simulated MODULE simulated_time.cpp
  ${PROJECT_SOURCE_DIR}/src/cli/main.cpp ${PROJECT_SOURCE_DIR}/src/parallel/world.cpp)
target_include_directories(driftwalk_simulated SYSTEM PRIVATE ${SMPI_INCLUDE_DIR}/smpi)
target_compile_definitions(driftwalk_simulated PRIVATE DRIFTWALK_AS_MODULE)
# SimGrid comes first, so that it and not the real library answers every MPI call.
target_link_libraries(driftwalk_simulated PRIVATE ${SIMGRID_LIBRARY} driftwalk_app)
target_link_options(driftwalk_simulated PRIVATE LINKER:--no-undefined LINKER:--as-needed)
set_target_properties(driftwalk_simulated PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
driftwalk_compile_quickly(driftwalk_simulated -O1)

# The linker sends the calls of these functions to simulated_time.cpp.
set(CLOCK _ZNSt6chrono3_V212steady_clock3nowEv)
set(group_span St4spanINS_10ChainGroupELm18446744073709551615EE)
set(SAMPLE _ZN9driftwalk6Engine6sampleE${group_span}RKNS_4MoveERKNS_7StretchERNS_8ObserverE)
set(DIFFUSE _ZN9driftwalk6Engine7diffuseE${group_span}RKNS_9DiffusionE)
set(DRAW _ZN9driftwalk6Engine4drawE${group_span}RKNS_4MoveEiRNS_8ObserverEi)
set(GRAM _ZN9driftwalk11gram_kernelERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE)
foreach(function CLOCK SAMPLE DIFFUSE DRAW GRAM)
  target_link_options(driftwalk_simulated PRIVATE LINKER:--wrap=${${function}})
  target_compile_definitions(driftwalk_simulated PRIVATE ${function}_SYMBOL="${${function}}")
endforeach()
