# Adds a test that runs once for each of the instruction sets that follow the library.
function(oinf_add_test name library)
  add_executable(${name}_test ${name}_test.cpp)
  oinf_configure(${name}_test)
  target_link_libraries(${name}_test PRIVATE ${library})
  foreach(set IN LISTS ARGN)
    add_test(NAME ${name}.${set} COMMAND ${name}_test)
    set_tests_properties(${name}.${set} PROPERTIES ENVIRONMENT OINF_SIMD=${set})
  endforeach()
endfunction()

set(every ${oinf_instruction_sets})
list(GET every -1 widest)

oinf_add_test(solver oinf ${every})
oinf_add_test(certificate oinf ${widest})
oinf_add_test(expansion oinf ${widest})
oinf_add_test(governor oinf scalar)
oinf_add_test(endurance oinf ${widest})
oinf_add_test(lanes oinf_lanes ${every})
if(TARGET oinf_analysis)
  oinf_add_test(analysis oinf_analysis ${every})
  oinf_add_test(geometry_check oinf_analysis ${widest})
  target_link_libraries(geometry_check_test PRIVATE Eigen3::Eigen)
endif()
# It replaces glibc's allocator, as the sanitizers also do.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
  oinf_add_test(allocation oinf ${widest})
endif()

# It prints the solver's answers down to their bits, which are the same on every platform.
add_executable(answers cortex-m7/answers.cpp cortex-m7/host.cpp)
oinf_configure(answers)
target_link_libraries(answers PRIVATE oinf)
