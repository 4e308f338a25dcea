set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "Throng needs parallel HDF5 (Debian: libhdf5-openmpi-dev)")
endif()
pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET yaml-0.1>=0.2 geos>=3.11 expat>=2.4 jansson>=2.13
                  libpng>=1.6 libjpeg>=1.5 sqlite3>=3.31 zlib>=1.2.11 libutf8proc>=2.5)

thr_library(io EXCLUDE "/io/geo/" LINK throng_decomp HDF5::HDF5 PkgConfig::FORMATS)
thr_collect(throng_io thr_format_t thr_formats io/scenario/load.h)
thr_collect(throng_io thr_exporter_t thr_exporters io/export/export.h)
thr_collect(throng_io thr_asset_reader_t thr_asset_readers io/scenario/build.h)

# GDAL is slow to load and brings a serial HDF5 with it, so it lives in a program of its own.
if(THRONG_GDAL)
  add_subdirectory(geo)
endif()
