# Builds the same program for the host, or with toolchain.cmake for QEMU's mps2-an500 board.
cmake_minimum_required(VERSION 3.18...4.0)
project(oinf_answers LANGUAGES CXX)

add_subdirectory(../../.. oinf)
if(OINF_SMALL)
  add_executable(answers small_answers.cpp)
  set(flash 64K)
else()
  add_executable(answers answers.cpp)
  set(flash 128K)
endif()
target_compile_options(answers PRIVATE -ffp-contract=off -Wno-psabi)
target_link_libraries(answers PRIVATE oinf::oinf)
if(CMAKE_CROSSCOMPILING)
  # There are no system calls to link, so any use of the heap or of stdio fails the build.
  target_sources(answers PRIVATE board.cpp)
  target_link_options(answers PRIVATE -nostartfiles -Wno-psabi -Wl,--gc-sections,--defsym=flash_size=${flash}
    -T${CMAKE_CURRENT_SOURCE_DIR}/board.ld)
else()
  target_sources(answers PRIVATE host.cpp)
endif()
