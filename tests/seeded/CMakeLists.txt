add_layer(seeded_site . USES test_support EXCEPT seeded_test.cpp)

add_executable(seeded_tests seeded_test.cpp)
target_link_libraries(seeded_tests PRIVATE seeded_site catch_main)
add_test(NAME seeded COMMAND seeded_tests)
