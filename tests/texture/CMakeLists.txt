fuzzyfd_add_tests(texture)
fuzzyfd_compile_together(texture_tests
  ./ instrument_test map_test mass_test samples signature_test surface_test)
