if(NOT TARGET fuzzyfd::io OR NOT TARGET fuzzyfd_plugin)
  return()
endif()

add_executable(compat_cpp 0.1.0/programs/program.cpp)
target_compile_options(compat_cpp PRIVATE -O0)
target_link_libraries(compat_cpp PRIVATE fuzzyfd::core fuzzyfd::io)
add_test(NAME compat_cpp COMMAND compat_cpp ${PROJECT_SOURCE_DIR}/datasets/shapes/gasket.png)

# Its quoted include finds the release's own header, beside it.
add_executable(compat_c 0.1.0/programs/host.c)
target_link_libraries(compat_c PRIVATE fuzzyfd::plugin m)
add_test(NAME compat_c COMMAND compat_c)
