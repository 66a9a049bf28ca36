find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(GIF 5.2 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(DEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
find_library(DEFLATE_LIBRARY deflate REQUIRED)
# Debian's CMake packages for these two refer to programs and bindings that are packaged apart.
find_path(NIFTI_INCLUDE_DIR nifti2_io.h PATH_SUFFIXES nifti REQUIRED)
find_library(NIFTI_LIBRARY nifti2 REQUIRED)
find_path(GDCM_INCLUDE_DIR gdcmBitmap.h PATH_SUFFIXES gdcm-3.0 gdcm-3.2 gdcm REQUIRED)
foreach(part IN ITEMS MSFF DSED Common)
  find_library(GDCM_${part}_LIBRARY gdcm${part} REQUIRED)
  list(APPEND gdcm_libraries ${GDCM_${part}_LIBRARY})
endforeach()

# Loading GDCM takes longer than measuring a picture, so it waits in a module beside the library.
add_library(fuzzyfd_gdcm MODULE modules/gdcm.cpp)
target_include_directories(fuzzyfd_gdcm PRIVATE ..)
target_include_directories(fuzzyfd_gdcm SYSTEM PRIVATE ${GDCM_INCLUDE_DIR})
target_link_libraries(fuzzyfd_gdcm PRIVATE ${gdcm_libraries})

file(GLOB_RECURSE io_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER io_sources EXCLUDE REGEX "/modules/[^/]*$")

add_library(fuzzyfd_io SHARED ${io_sources})
add_library(fuzzyfd::io ALIAS fuzzyfd_io)
fuzzyfd_compile_together(fuzzyfd_io
  ./ reader detect bytes/ bytes pixels/ palettes placement samples stack
  formats/ bmp gif jpeg nifti png png_rows pnm)
fuzzyfd_compile_together(fuzzyfd_io
  dicom/ codecs dataset dicom frames geometry series values tiff/ description handle page tiff
  write/ output_file tiff_writer write_image)
add_dependencies(fuzzyfd_io fuzzyfd_gdcm)
set_target_properties(fuzzyfd_io PROPERTIES EXPORT_NAME io VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(fuzzyfd_io PUBLIC cxx_std_20)
target_compile_definitions(fuzzyfd_io
  PRIVATE FUZZYFD_GDCM_MODULE="$<TARGET_FILE_NAME:fuzzyfd_gdcm>")
target_include_directories(fuzzyfd_io
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ..)
target_include_directories(fuzzyfd_io SYSTEM PRIVATE ${NIFTI_INCLUDE_DIR} ${DEFLATE_INCLUDE_DIR})
target_link_libraries(fuzzyfd_io
  PUBLIC opencv_core
  PRIVATE fuzzyfd::core PNG::PNG JPEG::JPEG TIFF::TIFF GIF::GIF ZLIB::ZLIB ${NIFTI_LIBRARY} fmt::fmt
          ${DEFLATE_LIBRARY} ${CMAKE_DL_LIBS})

install(TARGETS fuzzyfd_io EXPORT fuzzyfd-targets
        LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT runtime)
install(TARGETS fuzzyfd_gdcm LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT runtime)
