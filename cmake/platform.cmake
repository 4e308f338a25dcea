# What every part needs. Each folder asks for its own libraries, with their least versions.
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "Throng needs Linux, and this is ${CMAKE_SYSTEM_NAME}; build it in a Linux "
                      "container or virtual machine")
endif()
find_package(PkgConfig REQUIRED)

set(MPI_DETERMINE_LIBRARY_VERSION ON)
find_package(MPI 3.1 REQUIRED COMPONENTS C)
if(NOT MPI_C_LIBRARY_VERSION_STRING MATCHES "Open MPI v([0-9.]+)")
  message(WARNING "Throng is tested with Open MPI 4.1 and 5. With another MPI, start its ranks with "
                  "that MPI's launcher, not with -n")
elseif(CMAKE_MATCH_1 VERSION_LESS 4.1)
  message(FATAL_ERROR "Throng needs Open MPI 4.1 or newer, and this is ${CMAKE_MATCH_1}")
endif()
