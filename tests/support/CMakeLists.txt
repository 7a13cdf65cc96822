add_layer(test_support
  SOURCES
    fixtures.cpp rig.cpp transcript.cpp virtual_broker.cpp virtual_port.cpp virtual_site.cpp
  USES bridge simulator Catch2::Catch2)

add_library(catch_main STATIC catch_main.cpp)
target_compile_options(catch_main PRIVATE -O0)
target_link_libraries(catch_main PUBLIC test_support)
