#include "core/base/decay.hpp"

#include <utility>

namespace oinf::detail {
namespace {

struct Squarings {
  Squarings(Arena& arena, int size, int stride)
      : power(arena, size, stride),
        next(arena, size, stride),
        image(arena.take<double>(stride)),
        first(arena.take<double>(size)) {}

  Matrix<double> power;
  Matrix<double> next;
  double* image;
  double* first;  // The weights as they were given.
};

}  // namespace

std::uint64_t decay_bytes(int size, int stride) { return bytes_for<Squarings>(size, stride); }

Decay measure_decay(Matrix<double> A, int size, double* weight, double* early, Arena scratch,
                    Monitor& monitor, double max_steps) {
  const int stride = static_cast<int>(A.stride);
  const Kernels& kernel = kernels();
  Squarings work(scratch, size, stride);
  std::copy_n(weight, size, work.first);
  if (early != nullptr) std::copy_n(weight, size, early);
  Matrix<double> power = A;
  Decay decay;
  for (; decay.horizon <= max_steps; decay.horizon *= 2) {
    // Each power acts on the first weights, since acting on the raised ones would compound growth.
    kernel.weigh(work.first, power.data, size, stride, work.image);
    double norm = unlimited;
    if (norm_1(work.image, size) < 1 / tolerance::tiny) {
      for (int i = 0; i < size; ++i) weight[i] = std::max(weight[i], work.image[i]);
      if (early != nullptr && decay.horizon < 2 * size) std::copy_n(weight, size, early);
      kernel.weigh(weight, power.data, size, stride, work.image);
      norm = norm_1(work.image, size) < unlimited ? 0 : unlimited;
      for (int i = 0; i < size; ++i) {
        norm = std::max(norm, work.image[i] / weight[i]);
      }
    }
    if (norm <= tolerance::contraction) {
      decay.stable = true;
      decay.persistence /= 1 - tolerance::contraction;
      break;
    }
    double trace = 0;
    for (int i = 0; i < size; ++i) trace += power[i][i];
    decay.note_power(norm, trace, size, machine_epsilon);
    if (norm > tolerance::divergence || !monitor.proceed(std::int64_t{size} * size * size)) break;
    decay.persistence = std::min(decay.persistence * (1 + norm), 1 / tolerance::tiny);
    kernel.multiply(power.data, power.data, nullptr, size, size, stride, work.next.data);
    std::swap(work.power, work.next);
    power = work.power;
  }
  return decay;
}

}  // namespace oinf::detail
