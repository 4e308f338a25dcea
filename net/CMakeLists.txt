find_package(Threads REQUIRED)
pkg_check_modules(NET REQUIRED IMPORTED_TARGET libzmq>=4.3 jansson>=2.13 libutf8proc>=2.5)
thr_library(net EXCLUDE "/net/python/" LINK throng_base throng_proto PkgConfig::NET Threads::Threads)
# Without the second option, loops that choose between floats are not vectorised.
set_source_files_properties(publish.c bins.c PROPERTIES
                            COMPILE_OPTIONS "$<$<CONFIG:Release>:-O3;-fno-trapping-math;-funroll-loops>")
