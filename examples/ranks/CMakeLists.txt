# A project of its own, built against an installed Throng and the MPI that Throng was built with:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(ranks LANGUAGES CXX)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED)
find_package(Throng REQUIRED)
add_executable(ranks ranks.cpp)
target_compile_features(ranks PRIVATE cxx_std_17)
target_link_libraries(ranks PRIVATE Throng::throng MPI::MPI_CXX)
