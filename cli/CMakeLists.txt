file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c ../run/*.c)
add_executable(throng ${sources})
target_link_libraries(throng PRIVATE throng_io throng_net throng_mental throng_viewer_bridge
                      ${CMAKE_DL_LIBS})
thr_collect(throng thr_command_t thr_commands cli/command.h)
thr_collect(throng thr_attachment_t thr_attachments run/run.h)
include(../run/validate/embed.cmake)
