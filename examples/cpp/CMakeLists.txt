cmake_minimum_required(VERSION 3.18...4.0)
project(governor LANGUAGES CXX)

find_package(oinf 0.1 REQUIRED)
add_executable(governor governor.cpp)
target_link_libraries(governor PRIVATE oinf::oinf)
