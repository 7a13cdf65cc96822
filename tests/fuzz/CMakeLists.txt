add_layer(fuzz_targets
  SOURCES broker_targets.cpp file_targets.cpp targets.cpp wire_targets.cpp
  USES test_support)

if(BUILD_FUZZER)
  add_executable(fuzzer fuzzer.cpp)
  target_link_libraries(fuzzer PRIVATE fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
