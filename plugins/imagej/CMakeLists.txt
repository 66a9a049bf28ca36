find_package(Java 9 QUIET COMPONENTS Development)
find_file(IMAGEJ_JAR ij.jar PATHS /usr/share/java /usr/local/share/java DOC "ImageJ 1.53 or later"
          NO_CMAKE_FIND_ROOT_PATH)
# Only the JNI headers are needed, and FindJNI knows too few of the places where a JDK may be.
if(Java_FOUND)
  file(REAL_PATH ${Java_JAVAC_EXECUTABLE} javac)
  cmake_path(GET javac PARENT_PATH java_programs)
  find_path(JNI_FOLDER jni.h HINTS ${java_programs}/../include NO_CMAKE_FIND_ROOT_PATH)
endif()
if(NOT Java_FOUND OR NOT JNI_FOLDER OR NOT IMAGEJ_JAR OR FUZZYFD_SANITIZE)
  message(STATUS "Leaving out the ImageJ plugin: it needs a JDK and ij.jar, and no sanitizers")
  return()
endif()

set(contents ${CMAKE_CURRENT_BINARY_DIR}/contents)
add_library(fuzzyfd_jni MODULE jni.cpp)
fuzzyfd_embed_plugin(fuzzyfd_jni exports.map)
# The host's own header serves every 64-bit target, given the target's way to export.
find_path(JNI_HOST_FOLDER jni_md.h HINTS ${JNI_FOLDER} PATH_SUFFIXES linux darwin win32 REQUIRED
          NO_CMAKE_FIND_ROOT_PATH)
target_include_directories(fuzzyfd_jni SYSTEM PRIVATE ${JNI_FOLDER} ${JNI_HOST_FOLDER})
if(WIN32 AND CMAKE_CROSSCOMPILING)
  target_compile_definitions(fuzzyfd_jni PRIVATE "JNIEXPORT=__declspec(dllexport)")
endif()
if(APPLE)
  set_target_properties(fuzzyfd_jni PROPERTIES SUFFIX .dylib)
endif()
# As Native.java spells it.
string(TOLOWER "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}" platform)
string(REPLACE amd64 x86_64 platform ${platform})
string(REPLACE arm64 aarch64 platform ${platform})
target_link_options(fuzzyfd_jni PRIVATE $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:-s>)
set_target_properties(fuzzyfd_jni PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} SKIP_BUILD_RPATH ON)

# ImageJ looks only into jars whose name has an underscore, and Fiji may still run on Java 8.
set(jar ${PROJECT_BINARY_DIR}/plugins/fuzzyfd_.jar)
file(GLOB java_sources CONFIGURE_DEPENDS src/fuzzyfd/*.java)
add_custom_command(OUTPUT ${jar}
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${contents}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${contents}/fuzzyfd/${platform}
  COMMAND ${Java_JAVAC_EXECUTABLE} --release 8 -encoding UTF-8 -Xlint:all,-options,-path
          -cp ${IMAGEJ_JAR} -d ${contents} ${java_sources}
  COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/plugins.config ${contents}
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:fuzzyfd_jni> ${contents}/fuzzyfd/${platform}
  COMMAND ${Java_JAR_EXECUTABLE} cf ${jar} -C ${contents} .
  DEPENDS ${java_sources} plugins.config fuzzyfd_jni
  COMMENT "Building fuzzyfd_.jar"
  VERBATIM)
add_custom_target(fuzzyfd_imagej ALL DEPENDS ${jar})

install(FILES ${jar} DESTINATION ${CMAKE_INSTALL_LIBDIR}/fuzzyfd/imagej COMPONENT imagej)
