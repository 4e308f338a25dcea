pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)
file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC throng_run PkgConfig::CUNIT)
target_compile_definitions(test_support PUBLIC THR_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# tests/fuzz/run and test_neon.py link these. Compiling them here keeps them in step with the headers.
add_library(test_drivers OBJECT fuzz/fuzz.c neon/main.c)
target_link_libraries(test_drivers PRIVATE throng_io throng_net)

set(environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    OMPI_MCA_btl=self,vader THRONG=$<TARGET_FILE:throng> PYTHONDONTWRITEBYTECODE=1)
# Open MPI keeps memory until exit, in modules that it has unloaded by then, so leaks are sought in
# the unit tests alone.
set(mpi_environment ${environment} ASAN_OPTIONS=detect_leaks=0)

# unit/*.c run as one process, and mpi/*.c on 3 ranks.
file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} unit/*.c mpi/*.c)
foreach(source ${programs})
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1_\\2" name ${source})
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE test_support)
  if(source MATCHES "^mpi/")
    add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:${name}>)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}")
  else()
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
  endif()
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
endforeach()

# e2e/*.py drive the program as users do.
set(pytest ${PROJECT_SOURCE_DIR}/.venv/bin/python -m pytest -q)
if(THRONG_SANITIZE)
  add_test(NAME e2e COMMAND ${pytest} -m sanitize WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(e2e PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 1800 COST 1000)
else()
  file(GLOB scripts CONFIGURE_DEPENDS e2e/test_*.py)
  foreach(script ${scripts})
    string(REGEX REPLACE ".*/test_(.*)\\.py" "e2e_\\1" name ${script})
    add_test(NAME ${name} COMMAND ${pytest} ${script} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 3600
                         SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
  endforeach()
endif()
