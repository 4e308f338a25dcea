cmake_minimum_required(VERSION 3.22)
project(throng VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Pedestrian simulator with the same result on any number of MPI ranks")

option(THRONG_VIEWER "Build the web viewer" ON)
option(THRONG_GDAL "Build the import of maps and terrain" ON)
option(THRONG_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(THRONG_WERROR "Treat warnings as errors" OFF)
include(CTest)

include(cmake/flags.cmake)
include(cmake/targets.cmake)
include(cmake/platform.cmake)

foreach(folder base sim decomp io analysis proto net mental viewer_bridge run cli examples packaging)
  add_subdirectory(${folder})
endforeach()
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
