pkg_check_modules(GEO REQUIRED IMPORTED_TARGET gdal>=3.6 expat jansson zlib)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(throng-import-map ${sources} ../text/text.c)
target_link_libraries(throng-import-map PRIVATE throng_sim PkgConfig::GEO)
