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
# A layer is one object file, of which a program may need only a part.
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(LINKER:--gc-sections LINKER:--as-needed)

# add_layer(NAME FOLDER [USES ...] [PRIVATELY_USES ...] [EXCEPT ...] [RARELY_RUN])
#
# A static library made of all sources below FOLDER. The project's root is on no include path: each
# layer exports a tree that holds a link to its own folder alone. Including a layer that is not
# named under USES therefore fails to compile. RARELY_RUN code gets less optimisation, which halves
# the time that it takes to compile.
function(add_layer name folder)
  cmake_parse_arguments(PARSE_ARGV 2 layer "RARELY_RUN" "" "USES;PRIVATELY_USES;EXCEPT")
  get_filename_component(folder ${folder} ABSOLUTE)
  file(RELATIVE_PATH place ${PROJECT_SOURCE_DIR} ${folder})
  set(exported ${PROJECT_BINARY_DIR}/layers/${name})
  get_filename_component(parent ${exported}/${place} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${folder} ${exported}/${place} SYMBOLIC)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(TRANSFORM layer_EXCEPT PREPEND ${folder}/)
  list(REMOVE_ITEM sources ${layer_EXCEPT})
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${exported})
  target_link_libraries(${name} PUBLIC ${layer_USES} PRIVATE ${layer_PRIVATELY_USES})
  if(layer_RARELY_RUN)
    target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-Og>)
  endif()
endfunction()
