#include "core/model/decay.hpp"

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
                    Monitor& monitor) {
  const int stride = static_cast<int>(A.stride);
  const Kernels& kernel = kernels();
  Squarings work(scratch, size, stride);
  std::copy_n(weight, size, work.first);
  if (early != nullptr) std::copy_n(weight, size, early);
  const double* power = A.data;
  Decay decay;
  for (int k = 0; k <= max_squarings; ++k, decay.horizon *= 2) {
    // Each power acts on the first weights. Acting on the last would compound their growth.
    kernel.weigh(work.first, power, size, stride, work.image);
    if (!(norm_1(work.image, size) < tolerance::huge)) break;
    for (int i = 0; i < size; ++i) weight[i] = std::max(weight[i], work.image[i]);
    if (early != nullptr && decay.horizon < 2 * size) std::copy_n(weight, size, early);

    kernel.weigh(weight, power, size, stride, work.image);
    if (!(norm_1(work.image, size) < unlimited)) break;
    double norm = 0;
    for (int i = 0; i < size; ++i) norm = std::max(norm, work.image[i] / weight[i]);
    if (norm <= tolerance::contraction) {
      decay.stable = true;
      decay.persistence /= 1 - tolerance::contraction;
      break;
    }
    if (norm > tolerance::divergence || !monitor.proceed(std::int64_t{size} * size * size)) break;
    if (k > 0) decay.peak_norm = std::max(decay.peak_norm, norm);
    decay.persistence = std::min(decay.persistence * (1 + norm), tolerance::divergence);
    kernel.multiply(power, power, nullptr, size, size, stride, work.next.data);
    std::swap(work.power, work.next);
    power = work.power.data;
  }
  return decay;
}

}  // namespace oinf::detail
