add_layer(fuzz_targets . USES test_support EXCEPT fuzzer.cpp)

if(BUILD_FUZZER)
  add_executable(fuzzer fuzzer.cpp)
  target_link_libraries(fuzzer PRIVATE fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
