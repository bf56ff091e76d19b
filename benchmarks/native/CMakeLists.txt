cmake_minimum_required(VERSION 3.18...4.0)
project(oinf_latency LANGUAGES CXX)

add_subdirectory(../.. oinf)
add_executable(latency latency.cpp)
target_link_libraries(latency PRIVATE oinf::oinf)
