if(NOT TARGET fuzzyfd::io)
  return()
endif()

find_package(TIFF REQUIRED)
find_package(GIF REQUIRED)
find_package(JPEG REQUIRED)
find_package(ZLIB REQUIRED)

fuzzyfd_add_tests(io fuzzyfd::io TIFF::TIFF GIF::GIF JPEG::JPEG ZLIB::ZLIB)
fuzzyfd_compile_together(io_tests
  ./ corpus_test dicom_file dicom_test fixture frames_test pictures_test tiff_test writer_test)
