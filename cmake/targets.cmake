# thr_library(NAME [EXCLUDE regex] [LINK targets...])
# Makes the shared library throng_NAME from every .c file below the current folder. Undefined
# symbols fail the link, which keeps the layers pointing one way. A file named *.simd.c is compiled
# once per instruction set.
function(thr_library name)
  cmake_parse_arguments(ARG "" "EXCLUDE" "LINK" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  if(ARG_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX "${ARG_EXCLUDE}")
  endif()
  set(kernels ${sources})
  list(FILTER kernels INCLUDE REGEX "\\.simd\\.c$")
  list(FILTER sources EXCLUDE REGEX "\\.simd\\.c$")
  add_library(throng_${name} SHARED ${sources})
  target_link_libraries(throng_${name} PUBLIC ${ARG_LINK})
  target_link_options(throng_${name} PRIVATE ${THR_UNDEFINED_SYMBOLS} LINKER:-Bsymbolic-functions)
  if(kernels)
    foreach(level ${THR_SIMD_LEVELS})
      string(TOUPPER ${level} upper)
      add_library(${name}_${level} OBJECT ${kernels})
      target_compile_definitions(${name}_${level} PRIVATE THR_BUILD_${upper})
      target_compile_options(${name}_${level} PRIVATE ${THR_SIMD_FLAGS_${level}}
                             $<$<CONFIG:Release>:-O3>)
      target_sources(throng_${name} PRIVATE $<TARGET_OBJECTS:${name}_${level}>)
    endforeach()
  endif()
endfunction()

# thr_collect(TARGET TYPE ARRAY HEADER)
# Defines `const TYPE *const ARRAY[]`: every `const TYPE name = ...` that TARGET's sources define,
# sorted by name and ended by NULL. A new module or command is thus one new file.
function(thr_collect target type array header)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.c$")
  list(FILTER sources EXCLUDE REGEX "^${PROJECT_BINARY_DIR}/")
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${array}.c)
  set(script ${PROJECT_SOURCE_DIR}/cmake/collect.cmake)
  add_custom_command(OUTPUT ${output} DEPENDS ${sources} ${script} VERBATIM
    COMMENT "Collecting ${array}"
    COMMAND ${CMAKE_COMMAND} -DTYPE=${type} -DARRAY=${array} -DHEADER=${header} -DOUTPUT=${output}
            "-DSOURCES=${sources}" -P ${script})
  target_sources(${target} PRIVATE ${output})
endfunction()
