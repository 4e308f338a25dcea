# A project of its own, built against an installed Throng:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(embed LANGUAGES C)

find_package(Throng REQUIRED)
add_executable(embed embed.c)
target_link_libraries(embed PRIVATE Throng::throng)
