#include "board.h"
#include "quadrotor.h"

int govern(const float* state, const float* wanted, float* reference) {
  return quadrotor_govern(state, wanted, reference);
}
