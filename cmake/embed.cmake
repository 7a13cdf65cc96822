# embed_files(TARGET NAME BASE FILES...)
#
# Writes the body of a C++ initialiser list, with one {"file name", "content"sv} per file, which the
# target includes as NAME. A file below the folder BASE is named by its path from there. CMake runs
# again whenever one of the files changes.
function(embed_files target output base)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/generated/${target})
  set(entries "")
  foreach(path IN LISTS ARGN)
    file(RELATIVE_PATH name ${base} ${path})
    if(name MATCHES "^\\.\\./")
      get_filename_component(name ${path} NAME)
    endif()
    file(READ ${path} content)
    string(APPEND entries "{\"${name}\", R\"embedded(${content})embedded\"sv},\n")
  endforeach()
  file(WRITE ${folder}/${output}.new "${entries}")
  file(COPY_FILE ${folder}/${output}.new ${folder}/${output} ONLY_IF_DIFFERENT)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  target_include_directories(${target} PRIVATE ${folder})
  target_compile_options(${target} PRIVATE -Wno-overlength-strings)
endfunction()
