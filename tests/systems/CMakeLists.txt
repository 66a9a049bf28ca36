fuzzyfd_add_tests(systems)
fuzzyfd_compile_together(systems_tests
  ./ correlation_test dimensions_test escape_test generate_test random_fields_test)
