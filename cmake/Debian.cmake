# The .deb that cpack makes. Its maintainer is named by DEBFULLNAME and DEBEMAIL, as for Debian's own tools,
# and otherwise is the author of the last commit.
set(maintainer "The Airdex project <airdex@localhost.localdomain>")
execute_process(COMMAND git -C ${AIRDEX_ROOT} log -1 "--format=%an <%ae>" OUTPUT_VARIABLE last_author
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(DEFINED ENV{DEBFULLNAME} AND DEFINED ENV{DEBEMAIL})
    set(maintainer "$ENV{DEBFULLNAME} <$ENV{DEBEMAIL}>")
elseif(last_author)
    set(maintainer "${last_author}")
endif()
set(CPACK_PACKAGE_CONTACT "${maintainer}" CACHE STRING "The .deb's maintainer, as NAME <ADDRESS>")

# Debian's policy demands a changelog, so the package has one entry, for this version.
string(TIMESTAMP today "%a, %d %b %Y %H:%M:%S +0000" UTC)
set(debian ${PROJECT_BINARY_DIR}/debian)
file(WRITE ${debian}/changelog
     "airdex (${PROJECT_VERSION}) unstable; urgency=medium\n\n  * Built from Airdex ${PROJECT_VERSION}.\n\n -- ${CPACK_PACKAGE_CONTACT}  ${today}\n")
execute_process(COMMAND gzip -9nf ${debian}/changelog COMMAND_ERROR_IS_FATAL ANY)
install(FILES ${debian}/changelog.gz TYPE DOC)
file(WRITE ${debian}/triggers "activate-noawait ldconfig\n")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME airdex)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A station broadcasts the positions of moving objects with an air index, so that\nsleeping receivers can answer their own nearest-neighbour and range queries.\nThis package has the station, a listener, a simulator and the client SDK.")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${debian}/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox, tzdata")

# dpkg-shlibdeps goes by symbols, and cannot see that the code needs these libraries' newer options.
set(depends)
if(AIRDEX_WITH_CURL)
    list(APPEND depends "libcurl4 (>= 7.85)")
endif()
if(AIRDEX_WITH_MOSQUITTO)
    list(APPEND depends "libmosquitto1 (>= 2.0)")
endif()
if(AIRDEX_WITH_MICROHTTPD)
    list(APPEND depends libjs-leaflet)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
include(CPack)
