add_layer(dashboard
  SOURCES
    access.cpp bounded_server.cpp dashboard.cpp document.cpp feed.cpp fleet.cpp fleet_csv.cpp
    fleet_json.cpp history.cpp metrics.cpp routes.cpp seen_display.cpp seen_gateway.cpp
  USES mqtt
  PRIVATELY_USES OpenSSL::Crypto PkgConfig::httplib PkgConfig::prometheus)

file(GLOB page_files CONFIGURE_DEPENDS page/*)
embed_files(${CMAKE_CURRENT_BINARY_DIR}/generated/page_files.inc ${page_files} ${CHART_JS})
target_include_directories(dashboard PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_options(dashboard PRIVATE -Wno-overlength-strings)
