include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(data ${CMAKE_INSTALL_DATADIR}/throng)
set(made ${CMAKE_CURRENT_BINARY_DIR})

# ---- Programs and libraries: every such target of these folders, so a new layer needs no line ----

function(thr_install_targets folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  foreach(target ${targets})
    get_target_property(type ${target} TYPE)
    if(target MATCHES "^throng" AND type MATCHES "^(EXECUTABLE|SHARED_LIBRARY)$")
      if(type STREQUAL EXECUTABLE)
        set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}")
      else()
        set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN")
      endif()
      # On clusters, MPI and HDF5 are seldom in the system's own folders.
      set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
      install(TARGETS ${target})
    endif()
  endforeach()
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  list(FILTER children EXCLUDE REGEX "/(examples|packaging|tests)$")
  foreach(child ${children})
    thr_install_targets(${child})
  endforeach()
endfunction()
thr_install_targets(${PROJECT_SOURCE_DIR})
if(SKBUILD) # the Python package takes nothing else
  return()
endif()

# ---- For plug-ins and embedding ----

install(FILES ../include/throng.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

set(headers ${PROJECT_BINARY_DIR}/include/throng)
file(STRINGS released_headers.txt released REGEX "^[a-z]")
list(TRANSFORM released REPLACE "^(.* )?([^ ]+)$" "${PROJECT_SOURCE_DIR}/\\2")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS released_headers.txt)
add_custom_command(OUTPUT ${headers}/sim/plugin.h VERBATIM
  DEPENDS ${released} released_headers.txt forward_headers.cmake
  COMMENT "Forwarding the released headers"
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DDESTINATION=${headers}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/forward_headers.cmake)
add_custom_target(released_headers ALL DEPENDS ${headers}/sim/plugin.h)
install(DIRECTORY ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Throng)
configure_package_config_file(ThrongConfig.cmake.in ${made}/ThrongConfig.cmake
  INSTALL_DESTINATION ${cmake_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(${made}/ThrongConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${made}/ThrongConfig.cmake ${made}/ThrongConfigVersion.cmake DESTINATION ${cmake_folder})

# Relative to the .pc file, so that an installed tree can be moved.
file(RELATIVE_PATH THR_PC_INCLUDEDIR ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(name throng throng-plugin)
  configure_file(${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${made}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

# ---- What the program itself writes from its tables ----

function(thr_install_printed file destination)
  add_custom_command(OUTPUT ${made}/${file} DEPENDS throng COMMAND throng ${ARGN} > ${made}/${file})
  install(FILES ${made}/${file} DESTINATION ${destination})
  set(printed ${printed} ${made}/${file} PARENT_SCOPE)
endfunction()

if(NOT CMAKE_CROSSCOMPILING AND NOT THRONG_SANITIZE)
  file(MAKE_DIRECTORY ${made}/bash)
  thr_install_printed(throng.1 ${CMAKE_INSTALL_MANDIR}/man1 manual)
  thr_install_printed(bash/throng ${CMAKE_INSTALL_DATADIR}/bash-completion/completions completion bash)
  thr_install_printed(throng.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d completion fish)
  thr_install_printed(throng.schema.json ${data} elements --schema)
  add_custom_target(reference_files ALL DEPENDS ${printed})
endif()

# ---- Examples and documents ----

install(DIRECTORY ../scenarios DESTINATION ${data} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ../examples/embed ../examples/ranks ../examples/client ../examples/plugin
        DESTINATION ${data}/examples)
install(DIRECTORY ../proto DESTINATION ${data} FILES_MATCHING PATTERN *.proto)
install(PROGRAMS ../cluster/run_on_hosts ../cluster/throng.sbatch DESTINATION ${data}/cluster)
install(DIRECTORY ../docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(FILES ../LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

# ---- The Debian package ----

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Throng project")
set(CPACK_PACKAGE_DESCRIPTION
    "Throng simulates pedestrians, from one room to a mountain range, on a laptop or\na cluster. It opens Menge and Vadere projects and writes HDF5 that PedPy reads.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin) # for mpirun, which no library brings
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, hdf5-tools")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
    GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
include(CPack)
