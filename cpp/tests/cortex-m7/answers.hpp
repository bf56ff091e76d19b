// What the programs and their two platforms give each other.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>

void print(const char* text);

// Prints a line for each update of the scenario. False if a call ends unexpectedly.
bool print_answers();

// Prints a space and the number, in a base of at most 16.
inline void print_number(std::uint32_t value, unsigned base = 10) {
  std::array<char, 36> text{};
  char* first = &text.back();
  do {
    *--first = "0123456789abcdef"[value % base];
    value /= base;
  } while (value != 0);
  *--first = ' ';
  print(first);
}

// Prints a hash of the values' bits, as two numbers.
inline void print_hash(const double* values, int count) {
  std::uint64_t hash = 0;
  for (int i = 0; i < count; ++i) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, values + i, sizeof bits);
    hash = hash * 1099511628211ULL + bits;
  }
  print_number(static_cast<std::uint32_t>(hash >> 32U), 16);
  print_number(static_cast<std::uint32_t>(hash), 16);
}
