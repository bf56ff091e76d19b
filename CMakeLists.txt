cmake_minimum_required(VERSION 3.18...4.0)
project(oinf VERSION 0.3.0 LANGUAGES CXX)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" oinf_is_top_level)

option(OINF_INSTALL "Add the install rules, which a parent project must ask for" ${oinf_is_top_level})
option(OINF_PYTHON "Build the Python extension, and install only that" OFF)
option(OINF_TESTS "Build the C++ tests" OFF)
option(OINF_TEST_ANALYSIS "Include the C++ tests that need Eigen and threads" ON)
option(OINF_PORTABLE "Use standard C++17 alone, as compilers other than GCC and Clang always do" OFF)
option(OINF_SMALL "Leave out what a program for a small microcontroller can do without" OFF)
option(OINF_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND oinf_is_top_level)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(OINF_SMALL AND (OINF_PYTHON OR OINF_TESTS))
  message(FATAL_ERROR "OINF_SMALL is for the C and C++ library alone: turn off OINF_PYTHON and OINF_TESTS.")
endif()

include(cmake/compiler.cmake)
include(cmake/kernels.cmake)

# The real-time core: no allocation, no exceptions, no I/O, no dependency.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/src/proof/*.cpp cpp/src/core/*.cpp)
add_library(oinf STATIC ${core_sources} cpp/src/kernels/dispatch.cpp)
add_library(oinf::oinf ALIAS oinf)
oinf_configure(oinf)
# Its loops are short, so vectorising them costs more than it saves. The long ones are kernels.
oinf_gnu_options(oinf -fno-exceptions -fno-rtti -fno-tree-vectorize)
target_include_directories(oinf PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:include>)

if(UNIX)
  target_link_libraries(oinf PUBLIC m)  # For programs in C, whose linker does not add it.
endif()

oinf_add_kernels(oinf kernels)

# The batch kernels, which need nothing more than the core does.
if(OINF_PYTHON OR OINF_TESTS)
  add_library(oinf_lanes STATIC cpp/src/kernels/dispatch_lanes.cpp)
  oinf_configure(oinf_lanes)
  oinf_add_kernels(oinf_lanes lanes -ffp-contract=fast)
  oinf_add_kernels(oinf_lanes precise_lanes)
  target_link_libraries(oinf_lanes PUBLIC oinf)
endif()

# What the one-shot and batch calls add to it: the heap, threads and Eigen.
if(OINF_PYTHON OR (OINF_TESTS AND OINF_TEST_ANALYSIS))
  find_package(Eigen3 3.4 CONFIG REQUIRED PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
  find_package(Threads REQUIRED)
  file(GLOB_RECURSE analysis_sources CONFIGURE_DEPENDS cpp/src/analysis/*.cpp)
  add_library(oinf_analysis STATIC ${analysis_sources})
  oinf_configure(oinf_analysis)
  target_link_libraries(oinf_analysis PUBLIC oinf_lanes Threads::Threads PRIVATE Eigen3::Eigen)
endif()

if(OINF_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()

if(OINF_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  oinf_configure(_core)
  # pybind11 dominates the build time, and this way it is compiled once.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  oinf_gnu_options(_core $<$<CONFIG:Release>:-O2>)
  target_compile_definitions(_core PRIVATE OINF_VERSION="${PROJECT_VERSION}"
    OINF_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
  target_link_libraries(_core PRIVATE oinf_analysis)
endif()

if(OINF_INSTALL AND OINF_PYTHON)
  install(TARGETS _core DESTINATION oinf)
elseif(OINF_INSTALL)
  include(CMakePackageConfigHelpers)
  include(GNUInstallDirs)
  set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/oinf)
  write_basic_package_version_file(oinfConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS oinf EXPORT oinf)
  install(DIRECTORY cpp/include/oinf DESTINATION include)
  install(EXPORT oinf NAMESPACE oinf:: FILE oinfConfig.cmake DESTINATION ${package_folder})
  install(FILES ${PROJECT_BINARY_DIR}/oinfConfigVersion.cmake DESTINATION ${package_folder})
endif()
