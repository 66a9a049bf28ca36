# What the toolchain files of `./dev dist` share. Each sets `platform` first.

cmake_path(SET prefix NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../build/dist-cache/${platform})
list(PREPEND CMAKE_PREFIX_PATH ${prefix})
set(CMAKE_C_FLAGS_INIT "-ffunction-sections -fdata-sections ${flags}")
set(CMAKE_CXX_FLAGS_INIT "${CMAKE_C_FLAGS_INIT}")
foreach(kind IN ITEMS EXE SHARED MODULE)
  set(CMAKE_${kind}_LINKER_FLAGS_INIT "${link_flags}")
  # CMake's own probes must keep their unused sections.
  set(CMAKE_${kind}_LINKER_FLAGS_RELEASE_INIT "-s -Wl,--gc-sections")
endforeach()

if(NOT platform STREQUAL linux-x86_64)
  set(CMAKE_FIND_ROOT_PATH ${prefix})
  foreach(kind IN ITEMS LIBRARY INCLUDE PACKAGE)
    set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
  endforeach()
  set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
endif()
