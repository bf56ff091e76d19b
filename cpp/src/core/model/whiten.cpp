#include "core/model/whiten.hpp"

#include <utility>

#include "core/model/decay.hpp"

namespace oinf::detail {
namespace {

// Above this size, squarings in doubles may find a matrix unstable, since DoubleDouble ones take
// seconds.
constexpr int large = 48;

class Whitener {
 public:
  Whitener(Arena& arena, int n, int outputs)
      : power_(arena, n, n),
        product_(arena, n, n),
        gramian_(arena, n, n),
        inverse_(arena, n, n),
        pending_(arena, outputs, n),
        row_(arena.take<DoubleDouble>(n)),
        weight_(arena.take<double>(n)) {}

  Status run(PreciseSystem& system, Model& model, Arena scratch, Monitor& monitor) {
    monitor_ = &monitor;
    const int kept = model.kept;
    const int n = model.states = observable_basis(system, model);
    if (n < kept) {
      for (int i = 0; i < kept; ++i) {
        for (int k = 0; k < n; ++k) inverse_[i][k] = system.T[k][i];
      }
      transform(system, system.T, inverse_, n, kept, model.outputs);
    } else {
      system.T.set_identity(n);
      inverse_.set_identity(n);
    }
    const bool stable = (n <= large || stable_in_doubles(system, model, scratch)) &&
                        accumulate_gramian(system, model);
    if (monitor.interrupted()) return Status::interrupted;
    if (!stable) return Status::unstable;

    factorise_gramian(n);
    transform(system, gramian_, power_, n, n, model.outputs);
    multiply(gramian_, system.T, n, n, kept, product_);
    std::copy_n(product_.data, n * product_.stride, system.T.data);
    multiply(inverse_, power_, kept, n, n, product_);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < kept; ++k) {
        model.T[i][k] = rounded(system.T[i][k]);
        model.T_inverse[k][i] = rounded(product_[k][i]);
      }
    }
    return monitor.interrupted() ? Status::interrupted : Status::ok;
  }

 private:
  void multiply(Matrix<DoubleDouble> left, Matrix<DoubleDouble> right, int rows, int inner,
                int columns, Matrix<DoubleDouble> out) {
    for (int i = 0; i < rows; ++i) {
      const bool wanted = monitor_->proceed(std::int64_t{20} * inner * columns);
      times_matrix(left[i], right, wanted ? inner : 0, columns, out[i]);
    }
  }

  // A = T A T_inverse and C = C T_inverse, for a T of n rows and `before` columns.
  void transform(PreciseSystem& system, Matrix<DoubleDouble> T, Matrix<DoubleDouble> T_inverse,
                 int n, int before, int outputs) {
    multiply(T, system.A, n, before, before, product_);
    multiply(product_, T_inverse, n, before, n, system.A);
    for (int j = 0; j < outputs; ++j) {
      times_matrix(system.C[j], T_inverse, before, n, row_);
      std::copy_n(row_, n, system.C[j]);
    }
  }

  static void remove_component(DoubleDouble* row, const DoubleDouble* direction, int size) {
    add_scaled(row, -dot(row, direction, size), direction, size);
  }

  // An orthonormal basis of the span of the rows C A^t, in the rows of system.T. It always takes
  // the largest remainder next, and stops when all that is left is rounding noise.
  int observable_basis(PreciseSystem& system, const Model& model) {
    const int n = model.kept;
    const int q = model.outputs;
    double norm = 1e-200;
    for (int i = 0; i < n; ++i) norm = std::max(norm, norm_max(system.A[i], n));
    // Large transients magnify whatever is dropped.
    const double transient = model.decay.stable ? std::max(1.0, model.decay.peak_norm / 30) : 3;
    const double negligible = std::max(1e-11 / (transient * transient), 4e-16 * n);

    for (int j = 0; j < q; ++j) {
      std::fill_n(pending_[j], n, DoubleDouble(0.0));
      add_scaled(pending_[j], DoubleDouble(1 / (norm_max(system.C[j], n) + 1e-200)), system.C[j],
                 n);
    }
    int rank = 0;
    while (rank < n && monitor_->proceed(std::int64_t{60} * n * (n + q))) {
      int best = 0;
      double most = 0;
      for (int j = 0; j < q; ++j) {
        const double size = norm_max(pending_[j], n);
        if (size > most) best = j;
        most = std::max(most, size);
      }
      if (most <= negligible) break;
      DoubleDouble* const chosen = pending_[best];
      DoubleDouble* const direction = system.T[rank];
      for (int k = 0; k < rank && most < 1e-3; ++k) remove_component(chosen, system.T[k], n);
      std::fill_n(direction, n, DoubleDouble(0.0));
      add_scaled(direction, DoubleDouble(1.0) / square_root(dot(chosen, chosen, n)), chosen, n);
      ++rank;
      times_matrix(direction, system.A, n, n, row_);
      std::fill_n(chosen, n, DoubleDouble(0.0));
      add_scaled(chosen, DoubleDouble(1 / norm), row_, n);
      for (int k = 0; k + 1 < rank; ++k) remove_component(chosen, system.T[k], n);
      for (int j = 0; j < q; ++j) remove_component(pending_[j], direction, n);
    }
    return rank;
  }

  bool stable_in_doubles(const PreciseSystem& system, Model& model, Arena scratch) {
    const int n = model.states;
    if (n == model.kept) return model.decay.stable;
    model.A.clear(n);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) model.A[i][k] = rounded(system.A[i][k]);
    }
    std::fill_n(weight_, n, 1.0);
    return measure_decay(model.A, n, weight_, scratch, *monitor_).stable;
  }

  // Sums (C A^t)' (C A^t) by doubling, until A^t is small. False if it never is.
  bool accumulate_gramian(const PreciseSystem& system, Model& model) {
    const int n = model.states;
    gramian_.clear(n);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < model.outputs; ++j)
        add_scaled(gramian_[i], system.C[j][i], system.C[j], n);
      std::copy_n(system.A[i], n, power_[i]);
    }
    double horizon = 1;
    for (int k = 0; k <= max_squarings + 2; ++k, horizon *= 2) {
      double norm = 0;
      for (int i = 0; i < n; ++i) norm = std::max(norm, norm_1(power_[i], n));
      if (norm < 0.5 && horizon >= n) {
        model.decay = {true, horizon, 1, 100 * horizon};
        return true;
      }
      if (!(norm < 1e60) || monitor_->interrupted()) break;
      multiply(gramian_, power_, n, n, n, product_);
      for (int i = 0; i < n; ++i) {
        for (int s = 0; s < n; ++s) add_scaled(gramian_[i], power_[s][i], product_[s], n);
      }
      multiply(power_, power_, n, n, n, product_);
      std::swap(power_, product_);
    }
    return false;
  }

  // Leaves the upper Cholesky factor in gramian_ and its inverse in power_. Any invertible factor
  // gives valid coordinates, so a pivot lost in rounding is simply raised.
  void factorise_gramian(int n) {
    const Matrix<DoubleDouble> R = gramian_;
    for (int i = 0; i < n; ++i) {
      const double least = 1e-27 * rounded(R[i][i]) + 1e-200;
      for (int k = 0; k < i; ++k) add_scaled(R[i] + i, -R[k][i], R[k] + i, n - i);
      const bool lost = !(rounded(R[i][i]) > least);
      const DoubleDouble root = square_root(lost ? DoubleDouble(least) : R[i][i]);
      for (int k = 0; k < n; ++k) R[i][k] = k < i || lost ? DoubleDouble(0.0) : R[i][k] / root;
      R[i][i] = root;
    }
    power_.set_identity(n);
    for (int i = n - 1; i >= 0; --i) {
      for (int k = i + 1; k < n; ++k) add_scaled(power_[i], -R[i][k], power_[k], n);
      for (int k = i; k < n; ++k) power_[i][k] = power_[i][k] / R[i][i];
    }
  }

  Matrix<DoubleDouble> power_;
  Matrix<DoubleDouble> product_;
  Matrix<DoubleDouble> gramian_;
  Matrix<DoubleDouble> inverse_;
  Matrix<DoubleDouble> pending_;
  DoubleDouble* row_;
  double* weight_;
  Monitor* monitor_ = nullptr;
};

}  // namespace

std::uint64_t whitening_bytes(const Sizes& sizes) {
  return bytes_for<Whitener>(sizes.states, sizes.outputs) +
         decay_bytes(sizes.states, padded(max_width(sizes)));
}

Status whiten(PreciseSystem& system, Model& model, Arena scratch, Monitor& monitor) {
  Whitener whitener(scratch, static_cast<int>(system.A.stride), model.outputs);
  return whitener.run(system, model, scratch, monitor);
}

}  // namespace oinf::detail
