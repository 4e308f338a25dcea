find_package(Threads REQUIRED)
pkg_check_modules(NET REQUIRED IMPORTED_TARGET libzmq jansson)
thr_library(net EXCLUDE "/net/python/" LINK throng_base throng_proto PkgConfig::NET Threads::Threads)
