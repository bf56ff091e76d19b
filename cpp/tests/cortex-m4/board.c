// Start-up code and meters, with output and exit through ARM semihosting.
#include "board.h"

extern uint32_t stack_top[];
void on_reset(void);

// SysTick's control, reload and current value. It counts down at 25 MHz, and QEMU's
// -icount shift=6 makes each instruction last 64 ns, so 8 ticks are 5 instructions.
#define SYSTICK ((volatile uint32_t*)0xe000e010)
enum { all_ticks = 0xffffff, painted_words = 2048 };

static uint32_t instructions_since(uint32_t start) {
  return ((start - SYSTICK[2]) & all_ticks) * 5 / 8;
}

static void semihost(int operation, uintptr_t argument) {
  __asm__ volatile("mov r0, %0\n mov r1, %1\n bkpt 0xab"
                   :
                   : "r"(operation), "r"(argument)
                   : "r0", "r1", "memory");
}

static void write(const char* text) { semihost(0x04, (uintptr_t)text); }  // SYS_WRITE0

void require(bool holds, const char* message) {
  if (holds) return;
  write(message);
  write("\n");
  semihost(0x18, 0x20023);  // SYS_EXIT, with a run-time error.
}

void print(const char* label, uint32_t number) {
  char digits[12];
  int at = 10;
  digits[10] = '\n';
  digits[11] = 0;
  do {
    digits[--at] = (char)('0' + number % 10);
  } while ((number /= 10) > 0);
  write(label);
  write(digits + at);
}

int timed_govern(const float* state, const float* wanted, float* reference,
                 uint32_t* instructions) {
  const uint32_t start = SYSTICK[2];
  const int code = govern(state, wanted, reference);
  *instructions = instructions_since(start);
  return code;
}

uint32_t stack_of_govern(const float* state, const float* wanted, float* reference) {
  const uint32_t paint = 0xdeadbeef;
  volatile uint32_t* top;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  int words = painted_words;
  for (int i = 1; i <= words; ++i) top[-i] = paint;
  govern(state, wanted, reference);
  while (top[-words] == paint) --words;
  require(words < painted_words, "the stack is deeper than was painted");
  return 4 * (uint32_t)words;
}

static void check_the_meter(void) {
  uint32_t turns = 10000;
  const uint32_t start = SYSTICK[2];
  __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(turns) : : "cc", "memory");
  const uint32_t counted = instructions_since(start);
  require(counted >= 20000 && counted < 20010, "the timer does not count instructions");
}

static void on_fault(void) { require(false, "the processor faulted"); }

__attribute__((used, section(".vectors"))) static const struct {
  uint32_t* stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {on_reset, on_fault, on_fault}};

void on_reset(void) {
  *(volatile uint32_t*)0xe000ed88 = 0xfU << 20U;  // Turns the FPU on.
  __asm__ volatile("dsb\n isb");
  SYSTICK[1] = all_ticks;
  SYSTICK[2] = 0;
  SYSTICK[0] = 5;  // On, from the processor's clock.
  check_the_meter();
  fly();
  semihost(0x18, 0x20026);  // SYS_EXIT, with success.
}
