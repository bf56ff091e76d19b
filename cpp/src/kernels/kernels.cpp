// One instruction set's table of kernels. The build compiles this file once for each set.
#include "kernels/simplex.hpp"

namespace oinf::detail {
namespace {

void multiply(const double* left, const double* right, const double* start, int rows, int inner,
              int stride, double* out) {
  with_stride(stride, [=](auto algebra) {
    for (std::ptrdiff_t at = 0; at < rows * algebra.stride(); at += algebra.stride()) {
      algebra.combine(left + at, right, inner, out + at);
      for (int i = 0; i < algebra.size(); ++i) {
        Quad value = quads(out + at)[i];
        if (start != nullptr) value += quads(start + at)[i];
        quads(out + at)[i] = magnitude(value) < 1e-150 ? Quad{} : value;
      }
    }
  });
}

void weigh(const double* weights, const double* matrix, int inner, int stride, double* out) {
  with_stride(stride,
              [=](auto algebra) { algebra.template combine<true>(weights, matrix, inner, out); });
}

bool adopt(Simplex& simplex, int k, double least) {
  return with_stride(simplex.stride,
                     [&](auto algebra) { return DualSimplex(simplex, algebra).adopt(k, least); });
}

bool refactorise(Simplex& simplex) {
  return with_stride(simplex.stride,
                     [&](auto algebra) { return DualSimplex(simplex, algebra).refactorise(); });
}

Bracket maximise(Simplex& simplex, double below, double above) {
  return with_stride(simplex.stride, [&](auto algebra) {
    return DualSimplex(simplex, algebra).maximise(below, above);
  });
}

}  // namespace

extern const Kernels OINF_TABLE;
const Kernels OINF_TABLE = {OINF_SET_NAME, multiply, weigh, adopt, refactorise, maximise};

}  // namespace oinf::detail
