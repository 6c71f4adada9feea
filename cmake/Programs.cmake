find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

function(airdex_require name module)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${module})
    if(NOT ${name}_FOUND)
        message(FATAL_ERROR "${module} is missing. On Debian, scripts/packages installs it. ${ARGN}")
    endif()
endfunction()

add_library(airdex_features INTERFACE)
target_compile_definitions(airdex_features INTERFACE _GNU_SOURCE ADX_PROGRAM_VERSION="${PROJECT_VERSION}")

# An optional library, and the sources of the station that are left out without it.
set(airdex_left_out)
macro(airdex_optional name module purpose)
    option(AIRDEX_WITH_${name} "${purpose}" ON)
    target_compile_definitions(airdex_features INTERFACE AIRDEX_WITH_${name}=$<BOOL:${AIRDEX_WITH_${name}}>)
    set(airdex_${name})
    if(AIRDEX_WITH_${name})
        airdex_require(${name} ${module} "Or do without: -DAIRDEX_WITH_${name}=OFF")
        set(airdex_${name} PkgConfig::${name})
    else()
        list(APPEND airdex_left_out ${ARGN})
    endif()
endmacro()

airdex_require(LO liblo)
airdex_require(ZSTD libzstd)
airdex_optional(JANSSON jansson "JSON feeds" broadcaster/feeds/json/*.c)
airdex_optional(PROTOBUF libprotobuf-c "GTFS-realtime feeds" broadcaster/feeds/gtfs.c)
airdex_optional(EXPAT expat "SIRI, SUMO and Cursor-on-Target feeds" broadcaster/feeds/xml/*.c)
airdex_optional(CURL libcurl>=7.85 "Feeds at a URL" broadcaster/live/poll.c broadcaster/live/http.c)
airdex_optional(MOSQUITTO libmosquitto>=2.0 "--mqtt" broadcaster/live/mqtt.c)
airdex_optional(SQLITE sqlite3 "--state" broadcaster/state/*.c)
airdex_optional(MICROHTTPD libmicrohttpd "--http" broadcaster/web/*.c platform/net/http_server.c)
airdex_optional(SODIUM libsodium "--key")
airdex_optional(INIH inih "--config")
airdex_optional(GPS libgps "--gpsd")
airdex_glob(airdex_left_out ${airdex_left_out})

set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})

function(airdex_part target)
    cmake_parse_arguments(PARSE_ARGV 1 part "PROGRAM" "" "SOURCES;USES")
    airdex_glob(sources ${part_SOURCES})
    list(REMOVE_ITEM sources "" ${airdex_left_out})
    if(part_PROGRAM)
        add_executable(${target} ${sources})
    else()
        list(FILTER sources EXCLUDE REGEX "/main\\.c$")
        add_library(${target} STATIC ${sources})
    endif()
    airdex_compile(${target})
    target_include_directories(${target} SYSTEM PRIVATE ${generated})
    target_link_libraries(${target} PUBLIC ${part_USES})
endfunction()

# Makes a file's bytes an initialiser that C can include as NAME.inc.
function(airdex_embed path)
    get_filename_component(name ${path} NAME)
    file(READ ${AIRDEX_ROOT}/${path} bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes ${bytes})
    file(CONFIGURE OUTPUT ${generated}/${name}.inc CONTENT "${bytes}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${AIRDEX_ROOT}/${path})
endfunction()

list(APPEND airdex_left_out ${airdex_broadcaster_sources})
airdex_part(airdex_platform SOURCES platform/*/*.c
            USES airdex_broadcaster airdex_features Threads::Threads PkgConfig::LO PkgConfig::ZSTD ${airdex_SODIUM}
                 ${airdex_MICROHTTPD})
airdex_part(airdex_listener SOURCES client_sdk/listener/*.c client_sdk/listener/inputs/*.c client_sdk/listener/kinds/*.c
            USES airdex_platform ${airdex_GPS})
airdex_part(airdex_host
            SOURCES broadcaster/config/*.c broadcaster/host/*.c broadcaster/feeds/*.c broadcaster/feeds/*/*.c
                    broadcaster/outputs/*.c
            USES airdex_platform ${airdex_JANSSON} ${airdex_PROTOBUF} ${airdex_EXPAT})
airdex_part(airdex_operation SOURCES broadcaster/live/*.c broadcaster/live/streams/*.c broadcaster/state/*.c broadcaster/web/*.c broadcaster/program/*.c
            USES airdex_host airdex_listener ${airdex_CURL} ${airdex_MOSQUITTO} ${airdex_SQLITE}
                 ${airdex_INIH})
airdex_part(airdex_simulator SOURCES channel_sim/*/*.c channel_sim/model/*/*.c USES airdex_host airdex_listener)

airdex_part(airdex-station PROGRAM SOURCES broadcaster/program/main.c USES airdex_operation)
airdex_part(airdex-listen PROGRAM SOURCES client_sdk/listener/program/*.c client_sdk/listener/program/screens/*.c
                                           client_sdk/listener/picture/*.c
            USES airdex_listener)
airdex_part(airdex-sim PROGRAM SOURCES channel_sim/main.c USES airdex_simulator)

foreach(name index.html script.js map.js panels.js)
    airdex_embed(broadcaster/web/page/${name})
endforeach()
airdex_embed(client_sdk/web/page/common.js)
airdex_embed(client_sdk/web/page/common.css)
set(AIRDEX_LEAFLET_DIR /usr/share/javascript/leaflet CACHE PATH "Where the station finds leaflet.js and leaflet.css when it runs")
target_compile_definitions(airdex_operation PRIVATE ADX_LEAFLET_DIR="${AIRDEX_LEAFLET_DIR}")

if(AIRDEX_WITH_PROTOBUF)
    find_program(PROTOC_C protoc-c REQUIRED)
    add_custom_command(OUTPUT ${generated}/gtfs.pb-c.c ${generated}/gtfs.pb-c.h
        COMMAND ${PROTOC_C} --c_out=${generated} --proto_path=${AIRDEX_ROOT}/broadcaster/feeds gtfs.proto
        DEPENDS ${AIRDEX_ROOT}/broadcaster/feeds/gtfs.proto)
    target_sources(airdex_host PRIVATE ${generated}/gtfs.pb-c.c)
    set_source_files_properties(${generated}/gtfs.pb-c.c PROPERTIES COMPILE_OPTIONS -w)
endif()

if(AIRDEX_WITH_INIH)
    include(CheckSymbolExists)
    set(CMAKE_REQUIRED_LIBRARIES PkgConfig::INIH)
    check_symbol_exists(ini_max_line ini.h INIH_SETS_MAX_LINE) # Debian's inih can take longer lines
    unset(CMAKE_REQUIRED_LIBRARIES)
    target_compile_definitions(airdex_operation PRIVATE INIH_SETS_MAX_LINE=$<BOOL:${INIH_SETS_MAX_LINE}>)
endif()
