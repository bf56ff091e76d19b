# A project that takes oinf in with add_subdirectory, and asks for fast arithmetic in every way.
cmake_minimum_required(VERSION 3.18...4.0)
project(parent LANGUAGES CXX)

string(APPEND CMAKE_CXX_FLAGS " -ffast-math -ffp-contract=fast")
add_compile_options(-fno-fast-math -ffinite-math-only -funsafe-math-optimizations)

add_subdirectory(../../.. oinf)
add_executable(parent main.cpp)
target_link_libraries(parent PRIVATE oinf::oinf)
install(TARGETS parent DESTINATION bin)
