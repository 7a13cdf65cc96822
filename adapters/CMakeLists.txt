# Each protocol has a folder, and so have the logins and the simulated display.
file(GLOB folder_sources CONFIGURE_DEPENDS */*.cpp)
add_layer(adapters
  SOURCES
    adapter.cpp attribute_loader.cpp attribute_table.cpp catalogue.cpp encoding.cpp
    encoding_loader.cpp family.cpp input.cpp location.cpp location_loader.cpp login.cpp
    model.cpp model_loader.cpp option_loader.cpp protocol.cpp protocol_table.cpp schema.cpp
    ${folder_sources}
  USES protocols support
  PRIVATELY_USES OpenSSL::Crypto)

file(GLOB model_files CONFIGURE_DEPENDS models/*.toml)
embed_files(${CMAKE_CURRENT_BINARY_DIR}/generated/builtin_models.inc ${model_files})
target_include_directories(adapters PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
