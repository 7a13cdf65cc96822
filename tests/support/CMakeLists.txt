add_layer(test_support
  SOURCES fixtures.cpp open_websocket.cpp rig.cpp shop.cpp virtual_broker.cpp virtual_port.cpp
    virtual_scan.cpp virtual_server.cpp virtual_site.cpp
  USES commissioning simulator site
  PRIVATELY_USES OpenSSL::Crypto)

add_library(catch_main STATIC catch_main.cpp transcript.cpp)
set_target_properties(catch_main PROPERTIES UNITY_BUILD OFF)
target_compile_options(catch_main PRIVATE -O0)
target_link_libraries(catch_main PUBLIC test_support Catch2::Catch2)
