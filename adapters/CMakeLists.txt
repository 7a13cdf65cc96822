add_layer(adapters
  SOURCES
    adapter.cpp attribute_loader.cpp catalogue.cpp encoding.cpp family.cpp input.cpp
    location_loader.cpp modbus_adapter.cpp model.cpp model_loader.cpp nec_adapter.cpp schema.cpp
    sicp_adapter.cpp
  USES protocols support)

file(GLOB model_files CONFIGURE_DEPENDS models/*.toml)
embed_files(${CMAKE_CURRENT_BINARY_DIR}/generated/builtin_models.inc ${model_files})
target_include_directories(adapters PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
