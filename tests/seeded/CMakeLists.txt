add_layer(seeded_site SOURCES faults.cpp referee.cpp value_history.cpp USES test_support)

add_executable(seeded_tests seeded_test.cpp)
target_link_libraries(seeded_tests PRIVATE seeded_site catch_main)
add_test(NAME seeded COMMAND seeded_tests)
