include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Airdex)

install(TARGETS ${airdex_libraries} EXPORT Airdex)
install(FILES client_sdk/include/airdex.h client_sdk/include/airdex_sound.h TYPE INCLUDE)
install(EXPORT Airdex NAMESPACE Airdex:: FILE AirdexConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(AirdexConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/AirdexConfigVersion.cmake DESTINATION ${package_folder})

# Paths in airdex.pc are relative to the file, so that the prefix can be chosen when installing.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(packaging/airdex.pc.in airdex.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/airdex.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TARGET airdex_broadcaster)
    install(FILES broadcaster/include/airdex_broadcaster.h TYPE INCLUDE)
    configure_file(packaging/airdex-broadcaster.pc.in airdex-broadcaster.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/airdex-broadcaster.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
    install(FILES broadcaster/examples/boats.c DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
endif()

install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)

if(AIRDEX_PROGRAMS)
    foreach(program airdex-station airdex-listen airdex-sim)
        install(TARGETS ${program})
        if(NOT CMAKE_CROSSCOMPILING)
            add_custom_command(TARGET ${program} POST_BUILD BYPRODUCTS ${program}.1.gz
                               COMMAND ${program} --help=man > ${program}.1 COMMAND gzip -9nf ${program}.1)
            install(FILES ${PROJECT_BINARY_DIR}/${program}.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
        endif()
    endforeach()
    install(FILES packaging/airdex-station.service DESTINATION lib/systemd/system)
    install(FILES packaging/station.ini DESTINATION ${CMAKE_INSTALL_DATADIR}/airdex)
endif()
