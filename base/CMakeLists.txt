thr_library(base LINK m)
