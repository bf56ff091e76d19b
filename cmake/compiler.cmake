# The options that every target of oinf is compiled with.
include(CheckCXXCompilerFlag)

# clang-cl takes MSVC's options, so it counts as MSVC.
set(oinf_gnu OFF)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang" AND NOT MSVC)
  set(oinf_gnu ON)
else()
  set(OINF_PORTABLE ON)
endif()

# These come after the options of a parent project, and undo any fast arithmetic that it asks for.
# Contraction would break the double-double arithmetic, and make instruction sets disagree.
# SHELL keeps CMake from dropping an option because the parent has given it earlier.
# Clang warns about -fno-fast-math unless contraction is off before it.
if(oinf_gnu)
  set(oinf_options "SHELL:-ffp-contract=off -fno-fast-math -ffp-contract=off -fno-math-errno"
    -Wall -Wextra -Wshadow -Wno-psabi $<$<BOOL:${OINF_WERROR}>:-Werror>)
elseif(MSVC)
  set(oinf_options /fp:strict /permissive- /utf-8 /bigobj)
elseif(CMAKE_CXX_COMPILER_ID MATCHES "Intel")
  set(oinf_options -fp-model=strict)
else()
  set(oinf_options "")
  message(WARNING "oinf does not know this compiler's options. Give it those for strict IEEE "
    "arithmetic, with no fused products, and run the tests (OINF_TESTS).")
endif()

# GCC for Windows keeps AVX values on a stack that it aligns to only 16 bytes. Since binutils 2.38
# the assembler can make every move an unaligned one. Without that there are no AVX kernels.
set(oinf_avx_is_safe ON)
if((WIN32 OR CYGWIN) AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  check_cxx_compiler_flag(-Wa,-muse-unaligned-vector-move OINF_HAS_UNALIGNED_MOVES)
  if(OINF_HAS_UNALIGNED_MOVES)
    list(APPEND oinf_options -Wa,-muse-unaligned-vector-move)
  else()
    set(oinf_avx_is_safe OFF)
  endif()
endif()

# Adds options that only GCC and Clang know, and that the answers do not depend on.
function(oinf_gnu_options target)
  if(oinf_gnu)
    target_compile_options(${target} PRIVATE ${ARGN})
  endif()
endfunction()

function(oinf_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cpp/include ${PROJECT_SOURCE_DIR}/cpp/src)
  target_compile_options(${target} PRIVATE ${oinf_options})
  if(oinf_gnu)
    # Linked with either, the extension would turn subnormal numbers off for all of Python.
    target_link_options(${target} PRIVATE -fno-fast-math -fno-unsafe-math-optimizations)
  endif()
  if(OINF_PORTABLE)
    target_compile_definitions(${target} PRIVATE OINF_PORTABLE)
  endif()
  if(OINF_SMALL)
    target_compile_definitions(${target} PRIVATE OINF_SMALL)
    # GCC finishes such objects when it links them, with no option. That saves a tenth of the flash.
    if(CMAKE_SYSTEM_NAME STREQUAL "Generic" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
      set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION ON)
    endif()
  endif()
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  if(NOT CMAKE_SYSTEM_NAME STREQUAL "Generic")
    set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  endif()
  if(OINF_PYTHON)
    set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  endif()
endfunction()
