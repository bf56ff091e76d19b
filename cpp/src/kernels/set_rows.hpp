// The loops over the rows of a finished set, which are not padded.
#pragma once

#include "kernels/compensated.hpp"

namespace oinf::detail {
namespace {

// See Kernels::write_run. Where there is room, a row is stored in whole quads, and the next row
// overwrites the padding.
template <class Algebra>
void write_run(const SetRun& run, Algebra algebra) {
  const PreciseRows job = run.rows;
  const int* const sides = run.sides;
  const double* const end = run.end;
  double* out = run.H;
  for (int step = run.steps; step > 0; --step) {
    for (int i = 0; i < job.count; ++i, out += job.inner) {
      double* const row = job.rows + 2 * algebra.stride() * job.which[i];
      const double side = sides[i];
      // Adding zero leaves no negative zeros.
      if (end - out >= algebra.stride()) {
        for (int k = 0; k < algebra.chunk_count(); ++k)
          chunks(out)[k] = side * chunks(row)[k] + 0.0;
      } else {
        for (int k = 0; k < job.inner; ++k) out[k] = side * row[k] + 0.0;
      }
      // Both limits of an output use its row, which advances only after the second.
      if (i + 1 < job.count && job.which[i + 1] == job.which[i]) continue;
      if (run.compensated) {
        advance_precisely(
            {job.rows, job.which + i, 1, job.matrix, job.inner, job.stride, job.spare});
        continue;
      }
      algebra.combine(row, job.matrix, job.inner, job.spare);
      for (int k = 0; k < algebra.chunk_count(); ++k) {
        const Chunk value = chunks(job.spare)[k];
        chunks(row)[k] = select(magnitude(value) < tolerance::near_underflow, Chunk{}, value);
      }
    }
  }
}

template <class Algebra>
void products(const double* matrix, int rows, std::ptrdiff_t pitch, const double* vector,
              double* out, Algebra algebra) {
  for (int i = 0; i < rows; ++i) out[i] = algebra.dot(matrix + i * pitch, vector);
}

}  // namespace
}  // namespace oinf::detail
