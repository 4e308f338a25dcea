if(NOT THRONG_VIEWER)
  add_library(throng_viewer_bridge STATIC absent.c)
  target_link_libraries(throng_viewer_bridge PUBLIC throng_net)
  return()
endif()
find_library(CIVETWEB civetweb)
if(NOT CIVETWEB)
  message(FATAL_ERROR "The viewer needs CivetWeb (Debian: libcivetweb-dev), or -DTHRONG_VIEWER=OFF")
endif()
find_package(Threads REQUIRED)
pkg_check_modules(BRIDGE REQUIRED IMPORTED_TARGET jansson libzmq)

file(GLOB assets CONFIGURE_DEPENDS web/*.html web/*.css web/*.js web/*.svg)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/assets.c)
add_custom_command(OUTPUT ${embedded} DEPENDS ${assets} embed.cmake VERBATIM
  COMMENT "Embedding the viewer's page"
  COMMAND ${CMAKE_COMMAND} "-DASSETS=${assets}" -DOUTPUT=${embedded}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)

thr_library(viewer_bridge EXCLUDE "/absent\\.c$"
            LINK throng_net PkgConfig::BRIDGE ${CIVETWEB} Threads::Threads)
target_sources(throng_viewer_bridge PRIVATE ${embedded})

# Compiling it here too keeps it in step with bridge.h.
add_library(absent_viewer OBJECT absent.c)
target_link_libraries(absent_viewer PRIVATE throng_net)
