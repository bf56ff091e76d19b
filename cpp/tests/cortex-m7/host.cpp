#include <cstdio>

#include "answers.hpp"

void print(const char* text) { std::fputs(text, stdout); }

int main() { return print_answers() ? 0 : 1; }
