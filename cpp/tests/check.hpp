// An assertion that stays on in an optimised build.
#pragma once

#include <cstdio>
#include <cstdlib>

inline void check_or_abort(bool passed, const char* text, const char* file, int line) {
  if (passed) return;
  std::fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
  std::abort();
}

#define CHECK(...) check_or_abort((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
