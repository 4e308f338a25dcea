# Programs written for release 0.1 look for these functions in libthrong_io.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
target_sources(throng_io PRIVATE ${sources})
