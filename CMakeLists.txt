cmake_minimum_required(VERSION 3.22)
project(throng VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Pedestrian simulator with the same result on any number of MPI ranks")

set(with_gdal ON)
if(SKBUILD) # pip builds the Python package, with the engine inside it
  set(CMAKE_INSTALL_BINDIR throng/engine/bin)
  set(CMAKE_INSTALL_LIBDIR throng/engine/lib)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(ANY_GDAL QUIET gdal)
  set(with_gdal ${ANY_GDAL_FOUND})
endif()

option(THRONG_VIEWER "Build the web viewer" ON)
option(THRONG_GDAL "Build the import of maps and terrain" ${with_gdal})
option(THRONG_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(THRONG_WERROR "Treat warnings as errors" OFF)
include(CTest)

include(cmake/flags.cmake)
include(cmake/targets.cmake)
include(cmake/platform.cmake)

foreach(folder base sim decomp io analysis proto net mental viewer_bridge run cli examples packaging)
  add_subdirectory(${folder})
endforeach()
if(SKBUILD)
  add_subdirectory(python)
endif()
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
