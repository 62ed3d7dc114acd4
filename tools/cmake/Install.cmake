include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/dasim)
install(TARGETS dasim_program)
install(TARGETS dasim EXPORT dasim_targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY lib/include/ TYPE INCLUDE)
install(EXPORT dasim_targets NAMESPACE dasim:: FILE dasimTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(dasimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES tools/cmake/dasimConfig.cmake ${PROJECT_BINARY_DIR}/dasimConfigVersion.cmake
        DESTINATION ${package_folder})

# The program looks for its recipes in share/dasim beside its own folder.
install(DIRECTORY experiments reference_results tools/examples DESTINATION share/dasim
        USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs/ TYPE DOC)
install(FILES LICENSE CITATION.cff TYPE DOC)
install(FILES tools/package/dasim.bash DESTINATION share/bash-completion/completions RENAME dasim)
install(CODE "execute_process(COMMAND \"${PROJECT_SOURCE_DIR}/tools/package/man_page.sh\"
  \"$<TARGET_FILE:dasim_program>\" \"${PROJECT_BINARY_DIR}/dasim.1\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${PROJECT_BINARY_DIR}/dasim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
