pkg_check_modules(PROTOBUF_C REQUIRED IMPORTED_TARGET libprotobuf-c>=1.4)
find_program(PROTOC protoc REQUIRED)
find_program(PROTOC_GEN_C protoc-gen-c REQUIRED)

file(GLOB schemas CONFIGURE_DEPENDS *.proto)
set(generated ${PROJECT_BINARY_DIR}/generated)
set(outputs "")
foreach(schema ${schemas})
  get_filename_component(name ${schema} NAME_WE)
  list(APPEND outputs ${generated}/proto/${name}.pb-c.c ${generated}/proto/${name}.pb-c.h)
endforeach()
file(MAKE_DIRECTORY ${generated}/proto)
add_custom_command(OUTPUT ${outputs} DEPENDS ${schemas} VERBATIM
  COMMENT "Compiling the bus's schema"
  COMMAND ${PROTOC} --plugin=${PROTOC_GEN_C} -I${CMAKE_CURRENT_SOURCE_DIR}
          --c_out=${generated}/proto ${schemas})

thr_library(proto LINK PkgConfig::PROTOBUF_C)
target_sources(throng_proto PRIVATE ${outputs})
target_include_directories(throng_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
