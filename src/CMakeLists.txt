# The compute core knows nothing of MPI, HDF5, options or printing.
add_library(driftwalk_core STATIC
  random/streams.cpp
  model/cloud.cpp model/filling.cpp model/many_body_terms.cpp model/pairing.cpp model/scales.cpp
  model/nuclear_terms.cpp model/orbital_terms.cpp model/warm_start.cpp
  model/interruption.cpp model/sharing_terms.cpp model/wells.cpp
  model/pair_shapes.cpp model/radial_spline.cpp model/squeezed_pairs.cpp model/two_body.cpp
  model/mean_field/mean_field.cpp model/mean_field/occupation.cpp model/mean_field/potential_values.cpp
  model/mean_field/survey.cpp model/mean_field/well_search.cpp
  model/states/candidates.cpp model/states/coulomb.cpp model/states/dot_state.cpp
  model/states/crystal.cpp model/states/fillings.cpp model/states/multiplets.cpp
  formula/low_places.cpp formula/parser.cpp formula/poles.cpp
  hamiltonian/catalogue.cpp hamiltonian/trial_form.cpp hamiltonian/validation.cpp
  sampling/engine.cpp sampling/hops.cpp sampling/start.cpp sampling/warmup.cpp
  statistics/analysis.cpp statistics/crossings.cpp statistics/estimate.cpp statistics/exact_sums.cpp
  statistics/extrapolation.cpp statistics/histograms.cpp statistics/population_series.cpp
  statistics/series.cpp
  statistics/single_series.cpp
  methods/binding.cpp methods/doubts.cpp methods/playoff.cpp statistics/well_counts.cpp
  methods/comb.cpp methods/derivative_check.cpp methods/dmc.cpp methods/ensemble.cpp
  methods/population.cpp methods/schedule.cpp methods/search.cpp methods/time_steps.cpp
  methods/histogram_plan.cpp methods/state_search.cpp methods/vmc.cpp methods/walker_histograms.cpp)
add_library(driftwalk::core ALIAS driftwalk_core)
set_target_properties(driftwalk_core PROPERTIES EXPORT_NAME core)
target_compile_features(driftwalk_core PUBLIC cxx_std_20)
target_include_directories(driftwalk_core PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(driftwalk_core PRIVATE hwy::hwy fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)

# What uses Eigen, in two batches.
add_library(driftwalk_optimization OBJECT
  model/mean_field/axis_states.cpp model/mean_field/nuclear_basis.cpp
  model/mean_field/nuclear_grid.cpp model/mean_field/nuclear_orbitals.cpp
  model/mean_field/oscillator_orbitals.cpp model/mean_field/oscillator_products.cpp
  model/states/lowest_state.cpp
  optimization/exact_products.cpp
  optimization/geometry.cpp optimization/landscape.cpp optimization/methods.cpp optimization/optimizer.cpp)
driftwalk_compile_quickly(driftwalk_optimization -O1)
add_library(driftwalk_wells OBJECT
  model/mean_field/arrangements.cpp model/mean_field/common_orbitals.cpp model/mean_field/fragments.cpp
  model/mean_field/knots.cpp model/mean_field/one_body_states.cpp model/mean_field/product_basis.cpp
  model/mean_field/spline_axis.cpp model/mean_field/well_density.cpp
  model/mean_field/well_orbitals.cpp model/mean_field/well_sharing.cpp)
driftwalk_compile_quickly(driftwalk_wells -O2)
foreach(objects driftwalk_optimization driftwalk_wells)
  target_include_directories(${objects} PRIVATE ${PROJECT_SOURCE_DIR}/include .)
  target_link_libraries(${objects} PRIVATE fmt::fmt Eigen3::Eigen)
  target_sources(driftwalk_core PRIVATE $<TARGET_OBJECTS:${objects}>)
endforeach()

driftwalk_add_kernels(driftwalk_core sampling/kernels.cpp sampling/whole_kernels.cpp)
driftwalk_kernel_definitions(portable_definitions portable)
set_source_files_properties(hamiltonian/catalogue.cpp PROPERTIES
  COMPILE_DEFINITIONS "${portable_definitions}")

add_library(driftwalk_app STATIC
  text/cells.cpp text/column.cpp text/headers.cpp text/ini_file.cpp text/line_reader.cpp
  text/number.cpp text/quotes.cpp text/strings.cpp text/suggest.cpp text/table_layout.cpp
  text/name_lists.cpp text/table_lines.cpp text/table_reading.cpp text/table_rows.cpp
  text/values.cpp
  parallel/host.cpp parallel/launcher.cpp parallel/signals.cpp parallel/world.cpp
  io/checkpoints.cpp io/directory_lock.cpp io/files.cpp io/hdf5.cpp io/json.cpp io/sample_file.cpp
  io/sample_set.cpp io/sample_store.cpp
  drivers/advice.cpp drivers/analyze.cpp drivers/analyze_text.cpp
  drivers/check.cpp drivers/dmc_task.cpp drivers/job.cpp
  drivers/observables_file.cpp drivers/plot.cpp drivers/progress.cpp drivers/result_directory.cpp drivers/saved_input.cpp
  drivers/scan_task.cpp drivers/summary.cpp drivers/vmc_tasks.cpp
  drivers/stop_file.cpp drivers/sweep_results.cpp drivers/sweep_table.cpp
  cli/commands.cpp cli/input_file.cpp cli/option_values.cpp cli/options.cpp cli/parameters.cpp
  cli/report.cpp cli/request.cpp cli/resolve.cpp cli/resolve_dmc.cpp cli/resolve_model.cpp
  cli/resolve_sampling.cpp cli/resolve_system.cpp cli/resources.cpp
  cli/claims.cpp cli/console.cpp cli/parameters_file.cpp
  cli/sweep.cpp cli/sweep_plan.cpp cli/sweep_syntax.cpp)
target_link_libraries(driftwalk_app PUBLIC driftwalk_core fmt::fmt nlohmann_json::nlohmann_json
                      PRIVATE Boost::program_options HDF5::HDF5 MPI::MPI_C Threads::Threads)
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/driftwalk)
target_compile_definitions(driftwalk_app PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX
                                                 DRIFTWALK_VERSION="${PROJECT_VERSION}"
                                                 DRIFTWALK_DATA_FROM_BIN="${data_from_bin}")

driftwalk_compile_quickly(driftwalk_app -O1)

# Most of the compile time goes into library headers, so sources are compiled in batches.
set_target_properties(driftwalk_core driftwalk_optimization driftwalk_wells driftwalk_app PROPERTIES
                      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
# The simulated cluster (tools/simulate) replaces the one and intercepts the calls of the other.
set_source_files_properties(parallel/world.cpp sampling/engine.cpp PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(driftwalk cli/main.cpp)
target_link_libraries(driftwalk PRIVATE driftwalk_app)
set_target_properties(driftwalk PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
