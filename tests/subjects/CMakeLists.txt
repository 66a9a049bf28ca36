fuzzyfd_add_tests(subjects)

# What tests/python/test_one_answer.py runs for the answer of a C++ caller.
if(TARGET fuzzyfd::io)
  add_executable(measure_masked caller/measure_masked.cpp)
  target_compile_options(measure_masked PRIVATE -O0)
  target_link_libraries(measure_masked PRIVATE fuzzyfd::core fuzzyfd::io)
endif()
