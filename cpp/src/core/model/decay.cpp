#include "core/model/decay.hpp"

#include <utility>

namespace oinf::detail {
namespace {

struct Squarings {
  Squarings(Arena& arena, int size, int stride)
      : power(arena, size, stride),
        next(arena, size, stride),
        image(arena.take<double>(stride)),
        early_weight(arena.take<double>(size)) {}

  Matrix<double> power;
  Matrix<double> next;
  double* image;
  double* early_weight;
};

}  // namespace

std::uint64_t decay_bytes(int size, int stride) { return bytes_for<Squarings>(size, stride); }

Decay measure_decay(Matrix<double> A, int size, double* weight, Arena scratch, Monitor& monitor) {
  constexpr double contraction = 0.9;
  const int stride = static_cast<int>(A.stride);
  const Kernels& kernel = kernels();
  Squarings work(scratch, size, stride);
  const double* power = A.data;
  Decay decay;
  for (int k = 0; k <= max_squarings; ++k, decay.horizon *= 2) {
    if (k == 0 || decay.horizon < 2 * size) std::copy_n(weight, size, work.early_weight);
    kernel.weigh(weight, power, size, stride, work.image);
    double norm = 0;
    bool finite = true;
    for (int i = 0; i < size; ++i) {
      norm = std::max(norm, work.image[i] / weight[i]);
      finite &= work.image[i] < 1e250;
      weight[i] = std::max(weight[i], work.image[i]);
    }
    if (norm <= contraction && finite) {
      decay.stable = true;
      decay.persistence /= 1 - contraction;
      return decay;
    }
    if (!finite || norm > 1e100 || !monitor.proceed(std::int64_t{size} * size * size)) break;
    if (k > 0) decay.peak_norm = std::max(decay.peak_norm, norm);
    decay.persistence = std::min(decay.persistence * (1 + norm), 1e100);
    kernel.multiply(power, power, nullptr, size, size, stride, work.next.data);
    std::swap(work.power, work.next);
    power = work.power.data;
  }
  // A growing mode swamps the later weights.
  std::copy_n(work.early_weight, size, weight);
  return decay;
}

}  // namespace oinf::detail
