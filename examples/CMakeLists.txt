add_library(fatigue MODULE plugin/fatigue.c)
set_target_properties(fatigue PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(fatigue PRIVATE throng_sim)

# The tests build these against an installed Throng. Compiling them here keeps them in step.
add_library(example_programs OBJECT embed/embed.c client/planner.c)
target_include_directories(example_programs PRIVATE ${PROJECT_SOURCE_DIR}/include)
