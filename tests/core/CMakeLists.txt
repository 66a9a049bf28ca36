fuzzyfd_add_tests(core)
fuzzyfd_compile_together(core_tests
  ./ box_accuracy_test fit_test known_answers_test skeleton_test table_test tuned_equals_naive_test)
