thr_library(decomp LINK throng_sim MPI::MPI_C)
