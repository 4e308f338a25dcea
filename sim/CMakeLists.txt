thr_library(sim LINK throng_base)
thr_collect(throng_sim thr_module_t thr_builtin_modules sim/scenario/registry.h)
