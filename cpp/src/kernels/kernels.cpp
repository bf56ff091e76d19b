// One instruction set's table of kernels. The build compiles this file once for each set.
#include "kernels/compensated.hpp"
#include "kernels/leap.hpp"
#include "kernels/polynomial.hpp"
#include "kernels/set_rows.hpp"
#include "kernels/simplex.hpp"

namespace oinf::detail {
namespace {

void multiply(const double* left, const double* right, const double* start, int rows, int inner,
              int stride, double* out) {
  with_stride(stride, [=](auto algebra) {
    for (std::ptrdiff_t at = 0; at < rows * algebra.stride(); at += algebra.stride()) {
      algebra.combine(left + at, right, inner, out + at);
      for (int i = 0; i < algebra.chunk_count(); ++i) {
        Chunk value = chunks(out + at)[i];
        if (start != nullptr) value += chunks(start + at)[i];
        chunks(out + at)[i] = select(magnitude(value) < tolerance::flushed, Chunk{}, value);
      }
    }
  });
}

void weigh(const double* weights, const double* matrix, int inner, int stride, double* out) {
  with_stride(stride,
              [=](auto algebra) { algebra.template combine<true>(weights, matrix, inner, out); });
}

double response(const double* row, const double* matrix, int inner, int columns) {
  Chunk sums[quad / chunk] = {};
  for (std::ptrdiff_t first = 0; first < columns; first += 4 * quad) {
    for (int lane = 0; lane < quad / chunk; ++lane) {
      Chunk parts[4] = {};
      for (std::ptrdiff_t k = 0; k < inner; ++k) {
        for (std::ptrdiff_t i = 0; i < 4; ++i)
          parts[i] += row[k] * chunks(matrix + k * columns + first + i * quad)[lane];
      }
      sums[lane] +=
          (magnitude(parts[0]) + magnitude(parts[1])) + (magnitude(parts[2]) + magnitude(parts[3]));
    }
  }
  return total(*reinterpret_cast<const Quad*>(sums));
}

void write_rows(const SetRun& job) {
  with_stride(job.rows.stride, [&](auto algebra) { write_run(job, algebra); });
}

void row_products(const double* matrix, int rows, int pitch, const double* vector, int stride,
                  double* out) {
  with_stride(stride, [&](auto algebra) { products(matrix, rows, pitch, vector, out, algebra); });
}

void next_precise_power(DoubleDouble* beta, const DoubleDouble* power, int n) {
  next_power(beta, power, n);
}

double largest_of(const double* values, int count) {
  return Padded<0>{count / quad}.norm_max(values);
}

Fastest fastest(const RowBlocks& rows, const double* direction) {
  const auto found = survey<Pricing::value, TwoWorst>(rows, direction);
  const Priced first = found.first.overall();
  const Pack others =
      select(found.first.row == static_cast<double>(first.row), found.second, found.first.excess);
  return {first.row, first.excess, spread_largest(others)[0]};
}

bool adopt(Simplex& simplex, int k, double least) {
  return with_stride(simplex.stride,
                     [&](auto algebra) { return adopt_row(Work(simplex, algebra), k, least); });
}

void install(Simplex& simplex, const int* ids) {
  with_stride(simplex.stride, [&](auto algebra) { install_rows(Work(simplex, algebra), ids); });
}

void scatter(const double* rows, int count, int stride, const double* upper, const double* lower,
             const RowBlocks& blocks, int first) {
  const std::size_t width = blocks.width;
  double* const data = blocks.data;
  with_stride(stride, [=](auto algebra) {
    const std::size_t whole = algebra.stride() - quad;  // Columns that are never padding.
    for (int j = 0; j < count; ++j) {
      const std::size_t id = first + j;
      const double* OINF_RESTRICT const row = rows + j * algebra.stride();
      double* OINF_RESTRICT const entry =
          data + id / block_rows * (width + 2) * block_rows + id % block_rows;
      for (std::size_t k = 0; k < whole; ++k) entry[k * block_rows] = row[k];
      for (std::size_t k = whole; k < whole + quad; ++k) {
        if (k < width) entry[k * block_rows] = row[k];
      }
      entry[width * block_rows] = upper[j];
      entry[(width + 1) * block_rows] = lower[j];
    }
  });
}

Bracket maximise(Simplex& simplex, double below, double above) {
  return with_stride(simplex.stride, [&](auto algebra) {
    return DualSimplex(simplex, algebra).maximise(below, above);
  });
}

}  // namespace

// The linker keeps all that the table names, so a small build omits what it never calls.
extern const Kernels OINF_TABLE;
const Kernels OINF_TABLE = {OINF_SET_NAME,
                            multiply,
                            weigh,
                            response,
                            add_precise,
                            dot_precise,
                            next_precise_power,
                            advance_precisely,
                            write_rows,
                            row_products,
                            accumulate,
                            largest_of,
                            small_build ? nullptr : fastest,
                            most_broken,
                            adopt,
                            install,
                            scatter,
                            small_build ? nullptr : leap_blocks,
                            maximise};

}  // namespace oinf::detail
