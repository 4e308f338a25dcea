# Builds scenarios/validation/ into the program, so that `throng validate` works wherever it is.
file(GLOB cases CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/validation/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${cases})
set(entries "")
foreach(case ${cases})
  get_filename_component(name ${case} NAME_WE)
  file(READ ${case} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" text "${hex}")
  string(APPEND entries "    {\"${name}\", \"${text}\"},\n")
endforeach()
file(CONFIGURE OUTPUT validation_scenarios.c @ONLY CONTENT
     "#include \"run/validate/trial.h\"\nconst thr_shipped_t thr_shipped[] = {\n@entries@    {0},\n};\n")
target_sources(throng_run  PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/validation_scenarios.c)
