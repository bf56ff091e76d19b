# A project with no C++ at all, built against the installed package.
cmake_minimum_required(VERSION 3.18...4.0)
project(consumer LANGUAGES C)

find_package(oinf 0.1 REQUIRED)
add_executable(consumer main.c)
set_target_properties(consumer PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_compile_options(consumer PRIVATE -Wall -Wextra -pedantic -Werror)
target_link_libraries(consumer PRIVATE oinf::oinf)
