# The Python package, which pip builds through pyproject.toml. pip itself takes throng/*.py here,
# and packaging/ puts the engine into throng/engine.

install(DIRECTORY ../net/python/throng/ DESTINATION throng FILES_MATCHING PATTERN *.py
        PATTERN __init__.py EXCLUDE PATTERN __pycache__ EXCLUDE)

file(GLOB schemas CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/proto/*.proto)
set(descriptors ${CMAKE_CURRENT_BINARY_DIR}/schema.binpb)
add_custom_command(OUTPUT ${descriptors} DEPENDS ${schemas} VERBATIM
  COMMAND ${PROTOC} -I${PROJECT_SOURCE_DIR}/proto --include_imports
          --descriptor_set_out=${descriptors} ${schemas})
add_custom_target(python_schema ALL DEPENDS ${descriptors})
install(FILES ${descriptors} DESTINATION throng)

option(THRONG_SPARE_MPI "Add a copy of libmpi, for systems that have none; see throng/program.py" OFF)
if(THRONG_SPARE_MPI)
  file(REAL_PATH ${MPI_mpi_LIBRARY} libmpi)
  install(FILES ${libmpi} DESTINATION throng/engine/spare RENAME libmpi.so.40)
endif()
