add_layer(cli
  SOURCES
    arguments.cpp backup.cpp broker_visit.cpp check.cpp completion.cpp dashboard.cpp demo.cpp
    direct_port.cpp get.cpp health.cpp models.cpp network_scan.cpp ports.cpp private_broker.cpp
    progress.cpp purge.cpp raw.cpp restore.cpp run.cpp scan.cpp scan_output.cpp schedule.cpp
    set.cpp set_address.cpp simulate.cpp terminal.cpp verify.cpp
  USES commissioning dashboard service simulator)
target_compile_definitions(cli PUBLIC D2M_VERSION="${PROJECT_VERSION}")

add_executable(display2mqtt command_line.cpp commissioning_commands.cpp main.cpp site_commands.cpp)
target_link_libraries(display2mqtt PRIVATE cli CLI11::CLI11)
set_target_properties(display2mqtt PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
