# embed_files(TARGET NAME FILES...)
#
# Writes the body of a C++ initialiser list, with one {"file name", "content"} per file, which the
# target includes as NAME. CMake runs again whenever one of the files changes.
function(embed_files target output)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/generated/${target})
  set(entries "")
  foreach(path IN LISTS ARGN)
    get_filename_component(name ${path} NAME)
    file(READ ${path} content)
    string(APPEND entries "{\"${name}\", R\"embedded(${content})embedded\"},\n")
  endforeach()
  file(WRITE ${folder}/${output}.new "${entries}")
  file(COPY_FILE ${folder}/${output}.new ${folder}/${output} ONLY_IF_DIFFERENT)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  target_include_directories(${target} PRIVATE ${folder})
  target_compile_options(${target} PRIVATE -Wno-overlength-strings)
endfunction()
