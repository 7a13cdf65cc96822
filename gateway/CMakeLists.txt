add_layer(settings settings USES adapters)
add_layer(link link USES settings)
add_layer(bus bus USES link)
add_layer(tasks tasks USES bus RARELY_RUN)
add_layer(loop loop USES protocols support)
add_layer(tunnel tunnel USES protocols support PRIVATELY_USES OpenSSL::SSL)
add_layer(mqtt mqtt USES loop tunnel PRIVATELY_USES paho)
add_layer(calendar calendar USES support)
add_layer(config config USES calendar mqtt settings RARELY_RUN)
add_layer(journal journal USES support RARELY_RUN)
add_layer(store store USES journal PRIVATELY_USES SQLite::SQLite3 RARELY_RUN)
add_layer(schedule schedule USES bus config journal)
add_layer(bridge bridge USES schedule)
add_layer(site site USES bridge tasks)
add_layer(ports ports USES bus loop PRIVATELY_USES PkgConfig::serialport)
add_layer(simulator simulator USES adapters loop)
add_layer(commissioning commissioning USES config ports simulator tasks RARELY_RUN)
add_layer(setup setup USES commissioning site RARELY_RUN)
add_layer(service service USES setup store)
add_layer(demo demo USES config simulator store RARELY_RUN)

add_layer(dashboard dashboard
  USES mqtt store
  PRIVATELY_USES OpenSSL::Crypto PkgConfig::curl PkgConfig::httplib PkgConfig::utf8proc)
file(GLOB_RECURSE page_files CONFIGURE_DEPENDS dashboard/page/*)
embed_files(dashboard page_files.inc ${CMAKE_CURRENT_SOURCE_DIR}/dashboard/page
  ${page_files} ${CHART_JS})

add_layer(cli cli RARELY_RUN
  USES commissioning demo service
  PRIVATELY_USES CLI11::CLI11
  EXCEPT main.cpp dashboard_main.cpp)
target_compile_definitions(cli PUBLIC D2M_VERSION="${PROJECT_VERSION}")

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_executable(display2mqtt-dashboard cli/dashboard_main.cpp)
target_link_libraries(display2mqtt-dashboard PRIVATE cli dashboard)
add_executable(display2mqtt cli/main.cpp)
target_link_libraries(display2mqtt PRIVATE cli)
add_dependencies(display2mqtt display2mqtt-dashboard)
