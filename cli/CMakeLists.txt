file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(throng ${sources})
target_link_libraries(throng PRIVATE throng_run)
thr_collect(throng thr_command_t thr_commands cli/command.h)
