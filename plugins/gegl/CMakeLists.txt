find_package(PkgConfig QUIET)
if(PkgConfig_FOUND)
  pkg_check_modules(GEGL QUIET IMPORTED_TARGET gegl-0.4)
endif()
if(NOT GEGL_FOUND OR FUZZYFD_SANITIZE)
  message(STATUS "Leaving out the GEGL operation: it needs gegl-0.4, and no sanitizers")
  return()
endif()

add_library(fuzzyfd_gegl MODULE operation.cpp pixels.cpp properties.cpp)
fuzzyfd_compile_together(fuzzyfd_gegl ./ operation pixels properties)
fuzzyfd_embed_plugin(fuzzyfd_gegl exports.map)
target_link_libraries(fuzzyfd_gegl PRIVATE PkgConfig::GEGL)
set_target_properties(fuzzyfd_gegl PROPERTIES
  PREFIX "" OUTPUT_NAME fuzzyfd-gegl LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugins)

install(TARGETS fuzzyfd_gegl LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/gegl-0.4 COMPONENT gegl)
