// What the flight needs from the board.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// The generated governor, which is compiled alone so that its size can be read.
int govern(const float* state, const float* wanted, float* reference);

// Calls `govern`, and writes the number of instructions that it took.
int timed_govern(const float* state, const float* wanted, float* reference, uint32_t* instructions);

// The bytes of stack that one call of `govern` writes to.
uint32_t stack_of_govern(const float* state, const float* wanted, float* reference);

void print(const char* label, uint32_t number);

// Ends the run as a failure, with this message, unless `holds`.
void require(bool holds, const char* message);

void fly(void);
