cmake_minimum_required(VERSION 3.18...4.0)
project(oinf_benchmarks LANGUAGES CXX)

add_subdirectory(../.. oinf)
foreach(name latency certificate)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE oinf::oinf)
endforeach()
target_include_directories(certificate PRIVATE ../../cpp/src)
