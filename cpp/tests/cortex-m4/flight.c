// The quadrotor in closed loop with its governor, and then the governor alone after upsets.
#include "board.h"
#include "plant.h"  // From generate.py: `change` is [A - I, B], and `outputs` is [C, D].

enum { states = 12, references = 4, size = states + references, limits = 16 };

static float point[size];  // The state, and then the reference.
static float* const reference = point + states;
static float wanted[references];
static float most_used;  // Of any limit.
static uint32_t most_instructions, all_instructions, steps;

// Uniform in [-1, 1).
static float uniform(void) {
  static uint32_t seed = 1;
  seed = seed * 1664525 + 1013904223;
  return (float)(seed >> 8) * 0x1p-23f - 1;
}

static float times_point(const float* row) {
  float sum = 0;
  for (int k = 0; k < size; ++k) sum += row[k] * point[k];
  return sum;
}

static void advance(void) {
  for (int j = 0; j < limits; ++j) {
    const float output = times_point(outputs[j]);
    require(output >= lower[j] && output <= upper[j], "a limit is passed");
    const float used = output / (output > 0 ? upper[j] : lower[j]);
    if (used > most_used) most_used = used;
  }
  float moves[states];
  for (int k = 0; k < states; ++k) moves[k] = times_point(change[k]);
  for (int k = 0; k < states; ++k) point[k] += moves[k];
}

static int step(void) {
  uint32_t instructions;
  const int code = timed_govern(point, wanted, reference, &instructions);
  if (instructions > most_instructions) most_instructions = instructions;
  all_instructions += instructions;
  ++steps;
  return code;
}

static void follow(int count) {
  for (int t = 0; t < count; ++t) {
    require(step() >= 0, "a safe step has a negative code");
    advance();
  }
}

// Wanted references jump to as much as three times the limits, and at last to a point inside.
static void fly_legs(void) {
  for (int leg = 0; leg < 20; ++leg) {
    for (int k = 0; k < references; ++k) wanted[k] = 3 * upper[tracked[k]] * uniform();
    follow(200 + (int)(190 * uniform()));
  }
  for (int k = 0; k < references; ++k) wanted[k] = upper[tracked[k]] / 2;
  follow(2000);
  for (int k = 0; k < references; ++k) {
    require(reference[k] == wanted[k], "the reference does not arrive");
  }
  require(most_used > 0.98f, "the flight keeps far from the limits");
  print("steps in flight: ", steps);
  print("thousandths of the tightest limit used: ", (uint32_t)(1000 * most_used));
  print("mean instructions in flight: ", all_instructions / steps);
  print("most instructions in flight: ", most_instructions);
}

// Each state and reference is unrelated to the last, which takes the step down its longest paths.
// Where the code says that the limits will hold, the loop runs on with the reference held.
static void upset(void) {
  uint32_t stack = 0, inside = 0, outside = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const float spread = 1.5f * uniform();
    for (int k = 0; k < states; ++k) point[k] = spread * upper[k] * uniform();
    float copy[references];
    for (int k = 0; k < references; ++k) {
      copy[k] = reference[k] = upper[tracked[k]] * uniform();
      wanted[k] = 3 * upper[tracked[k]] * uniform();
    }
    const uint32_t bytes = stack_of_govern(point, wanted, copy);
    if (bytes > stack) stack = bytes;
    if (step() < 0) {
      ++outside;
    } else if (++inside % 20 == 0) {
      for (int t = 0; t < 500; ++t) advance();
    }
  }
  require(inside > 100 && outside > 100, "the upsets are all on one side");
  point[0] = __builtin_nanf("");
  require(step() < 0, "a NaN is not reported");
  print("most instructions after an upset too: ", most_instructions);
  print("bytes of stack: ", stack);
}

void fly(void) {
  fly_legs();
  upset();
  require(most_instructions < 100000, "a step takes 100,000 instructions or more");
}
