# The compute core knows nothing of MPI, HDF5, options or printing.
add_library(driftwalk_core STATIC
  random/streams.cpp
  formula/low_places.cpp formula/parser.cpp formula/poles.cpp
  system/interruption.cpp system/pair_force.cpp system/radial_spline.cpp system/system.cpp
  system/cell.cpp system/two_body.cpp system/wells.cpp
  orbitals/configurations/configurations.cpp
  orbitals/filling.cpp orbitals/mean_field/mean_field.cpp orbitals/mean_field/occupation.cpp
  orbitals/mean_field/potential_values.cpp orbitals/mean_field/survey.cpp
  orbitals/mean_field/well_search.cpp
  orbitals/states/coulomb.cpp orbitals/states/crystal.cpp orbitals/states/dot_state.cpp
  orbitals/states/fillings.cpp orbitals/states/multiplets.cpp
  model/candidates.cpp model/cloud.cpp model/model.cpp
  trial/defaults.cpp trial/layout.cpp trial/many_body_terms.cpp trial/network_layout.cpp
  trial/nuclear_terms.cpp trial/orbital_labels.cpp trial/orbital_terms.cpp
  trial/pair_shapes.cpp trial/pairing.cpp trial/sum_weights.cpp
  trial/sharing_terms.cpp trial/squeezed_pairs.cpp trial/trial_form.cpp trial/two_body_pairs.cpp
  trial/validation.cpp trial/warm_start.cpp
  hamiltonian/catalogue.cpp hamiltonian/public_functions.cpp
  sampling/engine.cpp sampling/hops.cpp sampling/start.cpp sampling/warmup.cpp
  statistics/analysis.cpp statistics/crossings.cpp statistics/estimate.cpp statistics/exact_sums.cpp
  statistics/extrapolation.cpp statistics/minimum_fit.cpp
  statistics/population_series.cpp statistics/series.cpp
  statistics/single_series.cpp statistics/weighted_shifts.cpp statistics/well_counts.cpp
  estimators/cloud_basis.cpp estimators/density_matrix.cpp estimators/estimator_set.cpp
  estimators/formula_observables.cpp estimators/registry.cpp
  methods/asked_observables.cpp methods/binding.cpp methods/branching_dmc.cpp methods/comb.cpp
  methods/derivative_check.cpp methods/dmc.cpp methods/doubts.cpp methods/ensemble.cpp
  methods/forward_walking.cpp methods/histogram_plan.cpp methods/instruments.cpp
  methods/path_dmc.cpp methods/path_plan.cpp methods/path_scout.cpp methods/paths.cpp
  methods/playoff.cpp methods/population.cpp methods/quantities.cpp methods/schedule.cpp
  methods/search.cpp methods/state_search.cpp methods/time_steps.cpp methods/vmc.cpp
  methods/walker_histograms.cpp methods/walker_store.cpp methods/weight_limits.cpp
  methods/network_search.cpp methods/roughness.cpp methods/excess.cpp
  methods/ladder.cpp methods/lower_states.cpp
  optimization/network_optimizer.cpp optimization/spring.cpp)
add_library(driftwalk::core ALIAS driftwalk_core)
set_target_properties(driftwalk_core PROPERTIES EXPORT_NAME core)
target_compile_features(driftwalk_core PUBLIC cxx_std_20)
target_include_directories(driftwalk_core PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(driftwalk_core PRIVATE hwy::hwy fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)

# What uses Eigen, in batches.
add_library(driftwalk_optimization OBJECT
  orbitals/mean_field/axis_states.cpp orbitals/mean_field/nuclear_basis.cpp
  orbitals/mean_field/nuclear_grid.cpp orbitals/mean_field/nuclear_orbitals.cpp
  orbitals/mean_field/oscillator_orbitals.cpp orbitals/mean_field/oscillator_products.cpp
  orbitals/states/lowest_state.cpp estimators/natural_orbitals.cpp
  optimization/exact_products.cpp
  optimization/geometry.cpp optimization/landscape.cpp optimization/methods.cpp optimization/optimizer.cpp
  optimization/penalty.cpp)
driftwalk_compile_quickly(driftwalk_optimization -O1)
add_library(driftwalk_wells OBJECT
  orbitals/mean_field/arrangements.cpp orbitals/mean_field/common_orbitals.cpp orbitals/mean_field/fragments.cpp
  orbitals/mean_field/knots.cpp orbitals/mean_field/one_body_states.cpp orbitals/mean_field/product_basis.cpp
  orbitals/mean_field/spline_axis.cpp orbitals/mean_field/well_density.cpp
  orbitals/mean_field/well_orbitals.cpp orbitals/mean_field/well_sharing.cpp)
driftwalk_compile_quickly(driftwalk_wells -O2)
add_library(driftwalk_configurations OBJECT
  orbitals/configurations/configuration_sums.cpp orbitals/configurations/hermitian.cpp
  orbitals/configurations/nuclear_configurations.cpp orbitals/configurations/orbital_hamiltonian.cpp
  orbitals/configurations/pair_grid.cpp orbitals/configurations/pair_problem.cpp
  orbitals/configurations/pair_states.cpp orbitals/configurations/selection.cpp
  orbitals/configurations/spin_functions.cpp orbitals/configurations/well_configurations.cpp)
driftwalk_compile_quickly(driftwalk_configurations -O2)
add_library(driftwalk_periodic OBJECT
  periodic/bands.cpp periodic/box_options.cpp periodic/crystal_sites.cpp
  periodic/crystal_start.cpp periodic/ewald.cpp periodic/harmonics.cpp
  periodic/healed_pair.cpp periodic/pair_cut.cpp periodic/paired_waves.cpp
  periodic/radial_integrals.cpp periodic/twists.cpp
  model/box.cpp trial/box_terms.cpp sampling/box_start.cpp estimators/wave_basis.cpp)
target_link_libraries(driftwalk_periodic PRIVATE Boost::headers)
driftwalk_compile_quickly(driftwalk_periodic -O1)
foreach(objects driftwalk_optimization driftwalk_wells driftwalk_configurations driftwalk_periodic)
  target_include_directories(${objects} PRIVATE ${PROJECT_SOURCE_DIR}/include .)
  target_link_libraries(${objects} PRIVATE fmt::fmt Eigen3::Eigen)
  target_sources(driftwalk_core PRIVATE $<TARGET_OBJECTS:${objects}>)
endforeach()

set(kernels
  sampling/kernels.cpp sampling/whole_kernels.cpp sampling/formula_mean.cpp
  sampling/network_kernels.cpp sampling/sum_kernels.cpp sampling/box_kernels.cpp
  sampling/whole_box_kernels.cpp
  wavefunction/fermion/chain_inverse.cpp wavefunction/fermion/chain_rebuild.cpp)
driftwalk_add_kernels(driftwalk_core sampling/engine.cpp ${kernels})
list(TRANSFORM kernels PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set(DRIFTWALK_KERNEL_SOURCES ${kernels} PARENT_SCOPE)  # the tests of extensions compile them too
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Their products fill all registers, and scheduling them early makes them spill.
  set_source_files_properties(sampling/network_kernels.cpp wavefunction/fermion/chain_inverse.cpp
    wavefunction/fermion/chain_rebuild.cpp PROPERTIES COMPILE_OPTIONS -fno-schedule-insns)
endif()
driftwalk_kernel_definitions(portable_definitions portable)
set_source_files_properties(hamiltonian/catalogue.cpp PROPERTIES
  COMPILE_DEFINITIONS "${portable_definitions}")

add_library(driftwalk_app STATIC
  text/cells.cpp text/column.cpp text/headers.cpp text/ini_file.cpp text/line_reader.cpp
  text/number.cpp text/quotes.cpp text/strings.cpp text/suggest.cpp text/table_layout.cpp
  text/name_lists.cpp text/table_lines.cpp text/table_reading.cpp text/table_rows.cpp
  text/definitions.cpp text/values.cpp
  parallel/host.cpp parallel/launcher.cpp parallel/signals.cpp parallel/world.cpp
  io/checkpoints.cpp io/directory_lock.cpp io/files.cpp io/hdf5.cpp io/json.cpp io/sample_file.cpp
  io/sample_set.cpp io/sample_store.cpp
  drivers/advice.cpp drivers/analyze.cpp drivers/analyze_text.cpp drivers/dmc_summary.cpp
  drivers/box_summary.cpp drivers/excited_summary.cpp drivers/gap_summary.cpp drivers/twist_summary.cpp
  drivers/walkers_file.cpp
  drivers/check.cpp drivers/dmc_task.cpp drivers/job.cpp
  drivers/observables_file.cpp drivers/plot.cpp drivers/progress.cpp drivers/result_directory.cpp drivers/saved_input.cpp
  drivers/scan_task.cpp drivers/summary.cpp drivers/vmc_tasks.cpp
  drivers/stop_file.cpp drivers/sweep_results.cpp drivers/sweep_table.cpp
  cli/commands.cpp cli/input_file.cpp cli/option_values.cpp cli/options.cpp cli/parameters.cpp
  cli/report.cpp cli/report_gap.cpp cli/report_observables.cpp cli/report_system.cpp
  cli/report_twists.cpp
  cli/request.cpp cli/resolve.cpp cli/resolve_dmc.cpp cli/resolve_model.cpp
  cli/resolve_observables.cpp cli/resolve_sampling.cpp cli/resolve_system.cpp cli/resources.cpp
  cli/claims.cpp cli/console.cpp cli/constants.cpp cli/parameters_file.cpp
  cli/sweep.cpp cli/sweep_check.cpp cli/sweep_plan.cpp cli/sweep_syntax.cpp)
target_link_libraries(driftwalk_app PUBLIC driftwalk_core fmt::fmt nlohmann_json::nlohmann_json
                      PRIVATE Boost::program_options HDF5::HDF5 MPI::MPI_C Threads::Threads)
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/driftwalk)
target_compile_definitions(driftwalk_app PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX
                                                 DRIFTWALK_VERSION="${PROJECT_VERSION}"
                                                 DRIFTWALK_DATA_FROM_BIN="${data_from_bin}")

driftwalk_compile_quickly(driftwalk_app -O1)
set_target_properties(driftwalk_app PROPERTIES OPTIMIZE_DEPENDENCIES ON)  # compile beside the core

# Most of the compile time goes into library headers, so sources are compiled in batches.
set_target_properties(driftwalk_core driftwalk_optimization driftwalk_wells
                      driftwalk_configurations driftwalk_periodic driftwalk_app PROPERTIES
                      UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
# The simulated cluster (tools/simulate) replaces the one and intercepts the calls of the other.
# The tests of extensions replace the registry.
set_source_files_properties(parallel/world.cpp sampling/engine.cpp estimators/registry.cpp PROPERTIES
                            SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(driftwalk cli/main.cpp)
target_link_libraries(driftwalk PRIVATE driftwalk_app)
set_target_properties(driftwalk PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
