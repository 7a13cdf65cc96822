cmake_minimum_required(VERSION 3.25)
project(display2mqtt VERSION 0.3.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 23)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# The program mostly waits: -O3 would buy a larger binary and a slower build.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

option(BUILD_TESTING "Build the tests" ON)
option(BUILD_FUZZER "Build the fuzzer, which needs Clang" OFF)

include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/layer.cmake)

add_layer(support support
  USES fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATELY_USES OpenSSL::SSL tomlplusplus::tomlplusplus ${CCTZ_LIBRARY})
add_layer(protocols protocols USES absl::inlined_vector)
add_layer(adapters adapters USES protocols support)
file(GLOB model_files CONFIGURE_DEPENDS adapters/models/*.toml)
embed_files(adapters builtin_models.inc ${PROJECT_SOURCE_DIR}/adapters/models ${model_files})
add_subdirectory(gateway)

include(GNUInstallDirs)
install(TARGETS display2mqtt)
install(TARGETS display2mqtt-dashboard DESTINATION libexec/display2mqtt)
install(FILES deploy/display2mqtt.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES deploy/display2mqtt.toml DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
install(FILES deploy/completion/display2mqtt.bash RENAME display2mqtt
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES deploy/completion/_display2mqtt
  DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
# Where the manual's links lead.
install(DIRECTORY deploy/blueprints deploy/prometheus DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy)
install(FILES deploy/node-red-flow.json DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy)
install(FILES deploy/mosquitto/bridge.conf DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy/mosquitto)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
