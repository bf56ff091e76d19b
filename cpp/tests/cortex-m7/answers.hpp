// What the program and its two platforms give each other.
#pragma once

#include <cstdint>

void print(const char* text);
void print_number(std::uint64_t value, unsigned base = 10);

// Prints a line for each update of the scenario. False if a call ends unexpectedly.
bool print_answers();
