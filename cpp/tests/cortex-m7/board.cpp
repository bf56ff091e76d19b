// Start-up code, with output and exit through ARM semihosting.
#include <cstdint>

#include "answers.hpp"

extern "C" {
extern std::uint32_t stack_top[];
[[noreturn]] void on_reset();
}

namespace {

constexpr std::uint32_t paint = 0xdeadbeef;
constexpr int stack_words = 4096;

void semihost(int operation, std::uintptr_t argument) {
  asm volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab"
               :
               : "r"(operation), "r"(argument)
               : "r0", "r1", "memory");
}

[[noreturn]] void leave(bool passed) {
  semihost(0x18, passed ? 0x20026 : 0x20023);  // SYS_EXIT: application exit, or run-time error.
  __builtin_trap();
}

[[noreturn]] void on_fault() { leave(false); }

struct Vectors {
  std::uint32_t* stack;
  void (*handlers[3])();
};

[[gnu::used, gnu::section(".vectors")]] const Vectors vectors{stack_top,
                                                              {on_reset, on_fault, on_fault}};

}  // namespace

void print(const char* text) {
  semihost(0x04, reinterpret_cast<std::uintptr_t>(text));
}  // SYS_WRITE0

void on_reset() {
  *reinterpret_cast<volatile std::uint32_t*>(0xe000ed88) = 0xfU << 20U;  // Turns the FPU on.
  asm volatile("dsb\n isb");
  volatile std::uint32_t* const bottom = stack_top - stack_words;
  for (int i = 0; i < stack_words - 32; ++i) bottom[i] = paint;
  const bool passed = print_answers();
  int untouched = 0;
  while (bottom[untouched] == paint) ++untouched;
  print("# bytes of stack:");
  print_number(4 * (stack_words - untouched));
  print("\n");
  leave(passed && untouched > 0);
}
