thr_library(run LINK throng_io throng_net throng_mental throng_viewer_bridge ${CMAKE_DL_LIBS})
set_target_properties(throng_run PROPERTIES OUTPUT_NAME throng)
thr_collect(throng_run thr_attachment_t thr_attachments run/run.h)
include(validate/embed.cmake)
