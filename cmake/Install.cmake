include(CMakePackageConfigHelpers)

# The executable finds the plotting program relative to itself, also in the build tree.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/driftwalk)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python ${PROJECT_BINARY_DIR}/share/driftwalk/python SYMBOLIC)

# Libraries from cluster modules are found again without the modules loaded.
set_target_properties(driftwalk PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS driftwalk)
install(TARGETS driftwalk_core EXPORT driftwalkTargets)
install(DIRECTORY include/driftwalk TYPE INCLUDE)
install(DIRECTORY jobscripts examples DESTINATION ${CMAKE_INSTALL_DATADIR}/driftwalk
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
# For `driftwalk plot`. The package's built parts come only with a wheel.
install(DIRECTORY python/driftwalk DESTINATION ${CMAKE_INSTALL_DATADIR}/driftwalk/python
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/driftwalk)
write_basic_package_version_file(driftwalkConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT driftwalkTargets NAMESPACE driftwalk:: DESTINATION ${package_directory})
install(FILES cmake/driftwalkConfig.cmake cmake/Highway.cmake
              ${PROJECT_BINARY_DIR}/driftwalkConfigVersion.cmake DESTINATION ${package_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The driftwalk contributors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-h5py, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libhwy-dev")
include(CPack)
