thr_library(mental LINK throng_net)
thr_collect(throng_mental thr_mind_type_t thr_minds mental/mind.h)
