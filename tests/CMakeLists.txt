find_package(Catch2 REQUIRED)
pkg_check_modules(modbus REQUIRED IMPORTED_TARGET libmodbus)
# Debian's pytest belongs to Debian's Python, which need not be the first on the path.
find_program(TEST_PYTHON python3 HINTS /usr/bin REQUIRED)

add_subdirectory(support)
add_subdirectory(fuzz)
add_subdirectory(seeded)

# Test cases take far longer to optimise than to run.
function(add_catch_test name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_executable(${name}_tests ${sources})
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE dashboard fuzz_targets catch_main)
  add_test(NAME ${name} COMMAND ${name}_tests)
endfunction()

add_catch_test(unit)
add_catch_test(simulation)
target_compile_definitions(simulation_tests
  PRIVATE RECORDINGS="${CMAKE_CURRENT_SOURCE_DIR}/recordings")

add_executable(bare_loop bench/bare_loop.cpp)
add_executable(scan_times bench/scan_times.cpp)
target_link_libraries(scan_times PRIVATE test_support)
add_executable(storage_day bench/storage_day.cpp)
target_link_libraries(storage_day PRIVATE test_support)

add_executable(libmodbus_server end_to_end/libmodbus_server.cpp)
target_link_libraries(libmodbus_server PRIVATE PkgConfig::modbus)

foreach(preload IN ITEMS socket_tap stub_resolver)
  add_library(${preload} MODULE end_to_end/${preload}.cpp)
  target_compile_options(${preload} PRIVATE -fno-sanitize=all)
  target_link_options(${preload} PRIVATE -fno-sanitize=all)
endforeach()

# These tests mostly wait for the wire, so many can run on few cores.
add_test(NAME end_to_end
  COMMAND ${TEST_PYTHON} -B -m pytest --numprocesses 8 --build-dir=${PROJECT_BINARY_DIR}
    tests/end_to_end
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
