# The plotting program sits at the same place beside the built and the installed executable.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/driftwalk)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tools/plot ${PROJECT_BINARY_DIR}/share/driftwalk/plot SYMBOLIC)
