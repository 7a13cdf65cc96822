add_compile_options(
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wold-style-cast -Wcast-qual
  -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
  # Designated initialisers leave members at their defaults on purpose.
  -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # It fires inside std::variant and std::optional. clang-tidy's analyser does this job instead.
  add_compile_options(-Wno-maybe-uninitialized)
  add_compile_options(-Wno-psabi)  # Notes about GCC 7, on 32-bit ARM
  # The optimiser's guesses differ by processor, and must not stop a user's build.
  add_compile_options(
    -Wno-error=array-bounds -Wno-error=restrict -Wno-error=stringop-overflow
    -Wno-error=stringop-overread)
endif()
add_compile_definitions(_GLIBCXX_ASSERTIONS)

# add_layer(NAME SOURCES ... [USES ...] [PRIVATELY_USES ...])
#
# A static library made of the current folder. The project's root is on no include path: each layer
# exports a tree that holds a link to its own folder alone. Including a layer that is not named
# under USES therefore fails to compile.
function(add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;USES;PRIVATELY_USES")
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(exported ${PROJECT_BINARY_DIR}/layers/${name})
  get_filename_component(parent ${exported}/${folder} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${exported}/${folder} SYMBOLIC)

  add_library(${name} STATIC ${layer_SOURCES})
  target_include_directories(${name} PUBLIC ${exported})
  target_link_libraries(${name} PUBLIC ${layer_USES} PRIVATE ${layer_PRIVATELY_USES})
endfunction()
