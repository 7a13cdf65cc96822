add_layer(test_support .
  USES commissioning site store
  PRIVATELY_USES OpenSSL::Crypto
  EXCEPT catch_main.cpp transcript.cpp)
target_compile_definitions(test_support PRIVATE TEST_MODELS="${PROJECT_SOURCE_DIR}/tests/models")

add_library(catch_main STATIC catch_main.cpp transcript.cpp)
set_target_properties(catch_main PROPERTIES UNITY_BUILD OFF)
target_compile_options(catch_main PRIVATE -O0)
target_link_libraries(catch_main PUBLIC test_support Catch2::Catch2)
