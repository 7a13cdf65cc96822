add_layer(cli
  SOURCES
    arguments.cpp broker_visit.cpp check.cpp dashboard.cpp demo.cpp direct_port.cpp gateway.cpp
    get.cpp health.cpp models.cpp ports.cpp private_broker.cpp progress.cpp purge.cpp raw.cpp
    run.cpp scan.cpp service_manager.cpp set.cpp set_address.cpp simulate.cpp status_socket.cpp
    terminal.cpp
  USES bridge dashboard ports simulator)
target_compile_definitions(cli PUBLIC D2M_VERSION="${PROJECT_VERSION}")

add_executable(display2mqtt main.cpp)
target_link_libraries(display2mqtt PRIVATE cli CLI11::CLI11)
set_target_properties(display2mqtt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
