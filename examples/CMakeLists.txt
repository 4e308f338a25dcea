add_library(fatigue MODULE plugin/fatigue.c)
set_target_properties(fatigue PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(fatigue PRIVATE throng_sim)
