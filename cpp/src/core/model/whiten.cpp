#include "core/model/whiten.hpp"

#include <utility>

#include "core/model/decay.hpp"
#include "core/model/staircase.hpp"

namespace oinf::detail {
namespace {

// Above this size, squarings in doubles may find a matrix unstable, since precise ones take
// seconds.
constexpr int large = 48;
constexpr int max_rounds = 6;

using Precise = Matrix<DoubleDouble>;

class Whitener {
 public:
  Whitener(Arena& arena, int n, int outputs)
      : power_(arena, n, n),
        product_(arena, n, n),
        gramian_(arena, n, n),
        inverse_(arena, n, n),
        pending_(arena, outputs, n),
        row_(arena.take<DoubleDouble>(n)),
        sizes_(arena.take<double>(n)),
        output_weights_(arena.take<double>(outputs)),
        order_(arena.take<int>(n)) {}

  Status run(PreciseSystem& system, Truncation truncation, Model& model, Arena scratch,
             Monitor& monitor) {
    system_ = &system;
    model_ = &model;
    monitor_ = &monitor;
    // LPs in doubles need the set to be round, so each output counts in units of its limit. Precise
    // ones need only exact rows, which a limit near the equilibrium would spoil.
    for (int j = 0; j < model.outputs; ++j) {
      const double size = norm_max(system.C[j], model.kept);
      const bool weighted = model.precise != nullptr && size > tolerance::flushed;
      output_weights_[j] = weighted ? 1 / power_of_two(size) : 1;
    }
    keep_observable_part(truncation);
    bool stable = model.states <= large || stable_in_doubles(scratch);
    // A large transient swamps even double-double. So the squaring pauses there, and starts again
    // in the coordinates that whiten the steps so far, for as long as that gets it further.
    double paused_at = 0;
    for (int round = 0; stable; ++round) {
      const Sum sum = accumulate_gramian(round < max_rounds);
      stable = sum != Sum::diverged;
      if (!stable) break;
      const bool first = round == 0 && sum == Sum::complete;
      change_coordinates(factorise_gramian(first && truncation == Truncation::faint_modes));
      if (sum == Sum::complete) break;
      if (horizon_ <= paused_at) round = max_rounds;
      paused_at = horizon_;
    }
    if (monitor.interrupted()) return Status::interrupted;
    if (!stable) return Status::unstable;
    model.decay = {true, horizon_, 1, tolerance::whitened_persistence * horizon_};
    for (int i = 0; i < model.states; ++i) {
      for (int k = 0; k < model.kept; ++k) {
        model.T[i][k] = rounded(system.T[i][k]);
        model.T_inverse[k][i] = rounded(inverse_[k][i]);
      }
    }
    return Status::ok;
  }

 private:
  enum class Sum : std::uint8_t { complete, paused, diverged };

  void multiply(Precise left, Precise right, int rows, int inner, int columns, Precise out) {
    for (int i = 0; i < rows; ++i) {
      const bool wanted = monitor_->proceed(std::int64_t{20} * inner * columns);
      times_matrix(left[i], right, wanted ? inner : 0, columns, out[i]);
    }
  }

  // A = T A T_inverse and C = C T_inverse, for a T of `rank` rows.
  void transform(Precise T, Precise T_inverse, int rank) {
    PreciseSystem& system = *system_;
    const int n = model_->states;
    for (int i = 0; i < n; ++i) sizes_[i] = norm_1(T_inverse[i], rank);
    double terms = 0;
    for (int k = 0; k < n; ++k) {
      double image = sizes_[k];
      double column = 0;
      for (int i = 0; i < n; ++i) image += std::abs(rounded(system.A[k][i])) * sizes_[i];
      for (int i = 0; i < rank; ++i) column = std::max(column, std::abs(rounded(T[i][k])));
      terms += column * image;
    }
    system.rounding += precise_epsilon * terms;

    multiply(T, system.A, rank, n, n, product_);
    multiply(product_, T_inverse, rank, n, rank, system.A);
    for (int j = 0; j < model_->outputs; ++j) {
      times_matrix(system.C[j], T_inverse, n, rank, row_);
      std::copy_n(row_, rank, system.C[j]);
    }
    model_->states = rank;
  }

  void keep_observable_part(Truncation truncation) {
    const int n = model_->kept;
    const double negligible =
        truncation == Truncation::none ? tolerance::exactly_hidden_mode : tolerance::hidden_mode;
    const int rank = observable_basis(*system_, *model_, negligible, pending_, row_, *monitor_);
    if (rank == n) system_->T.set_identity(n);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < rank; ++k) inverse_[i][k] = system_->T[k][i];
    }
    if (rank < n) transform(system_->T, inverse_, rank);
  }

  // To the coordinates that factorise_gramian found.
  void change_coordinates(int rank) {
    const int n = model_->states;
    const int kept = model_->kept;
    transform(power_, gramian_, rank);
    multiply(power_, system_->T, rank, n, kept, product_);
    std::copy_n(product_.data, rank * product_.stride, system_->T.data);
    multiply(inverse_, gramian_, kept, n, rank, product_);
    std::swap(inverse_, product_);
  }

  bool stable_in_doubles(Arena scratch) {
    Model& model = *model_;
    const int n = model.states;
    if (n == model.kept) return model.decay.stable;
    model.A.clear(n);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) model.A[i][k] = rounded(system_->A[i][k]);
    }
    std::fill_n(sizes_, n, 1.0);
    return measure_decay(model.A, n, sizes_, nullptr, scratch, *monitor_).stable;
  }

  // Sums (C A^t)' (C A^t) by doubling, until A^t is small.
  Sum accumulate_gramian(bool may_pause) {
    const PreciseSystem& system = *system_;
    const int n = model_->states;
    gramian_.clear(n);
    for (int j = 0; j < model_->outputs; ++j) {
      for (int i = 0; i < n; ++i) row_[i] = system.C[j][i] * output_weights_[j];
      for (int i = 0; i < n; ++i) add_scaled(gramian_[i], row_[i], row_, n);
    }
    for (int i = 0; i < n; ++i) std::copy_n(system.A[i], n, power_[i]);
    horizon_ = 1;
    for (int k = 0; k <= max_squarings + 2; ++k, horizon_ *= 2) {
      double norm = 0;
      for (int i = 0; i < n; ++i) norm = std::max(norm, norm_1(power_[i], n));
      if (!(norm < tolerance::precise_divergence) || monitor_->interrupted()) break;
      if (horizon_ >= n && norm < tolerance::precise_contraction) return Sum::complete;
      if (horizon_ >= n && may_pause && norm > tolerance::whitening_growth) return Sum::paused;
      multiply(gramian_, power_, n, n, n, product_);
      for (int i = 0; i < n; ++i) {
        for (int s = 0; s < n; ++s) add_scaled(gramian_[i], power_[s][i], product_[s], n);
      }
      multiply(power_, power_, n, n, n, product_);
      std::swap(power_, product_);
    }
    return Sum::diverged;
  }

  // Cholesky's method with pivoting. It leaves the factor in power_ and a right inverse of it in
  // gramian_, and returns the factor's rows. Any invertible factor gives valid coordinates, so a
  // pivot lost in rounding is simply raised.
  int factorise_gramian(bool drop_faint) {
    const int n = model_->states;
    const Precise R = power_;
    for (int i = 0; i < n; ++i) {
      order_[i] = i;
      sizes_[i] = tolerance::lost_pivot * rounded(gramian_[i][i]) + tolerance::tiny;
    }
    const double faint = tolerance::faint_mode * tolerance::faint_mode;
    const auto diagonal = [&](int i) { return rounded(gramian_[i][i]); };
    drop_faint =
        drop_faint && norm_max(sizes_, n) * precise_epsilon < faint * tolerance::lost_pivot;
    int rank = 0;
    for (; rank < n; ++rank) {
      std::iter_swap(order_ + rank, std::max_element(order_ + rank, order_ + n, [&](int a, int b) {
                       return diagonal(a) < diagonal(b);
                     }));
      const int pivot = order_[rank];
      if (drop_faint && diagonal(pivot) <= faint) break;
      const bool lost = !(diagonal(pivot) > sizes_[pivot]);
      const DoubleDouble root = square_root(lost ? sizes_[pivot] : gramian_[pivot][pivot]);
      std::fill_n(R[rank], n, DoubleDouble(0.0));
      for (int k = rank + 1; k < n && !lost; ++k) {
        R[rank][order_[k]] = gramian_[pivot][order_[k]] / root;
      }
      for (int k = rank + 1; k < n; ++k) {
        add_scaled(gramian_[order_[k]], -R[rank][order_[k]], R[rank], n);
      }
      R[rank][pivot] = root;
    }
    gramian_.clear(n);
    for (int i = rank - 1; i >= 0; --i) {
      DoubleDouble* const row = gramian_[order_[i]];
      row[i] = 1.0;
      for (int k = i + 1; k < rank; ++k) {
        add_scaled(row, -R[i][order_[k]], gramian_[order_[k]], rank);
      }
      for (int k = i; k < rank; ++k) row[k] = row[k] / R[i][order_[i]];
    }
    return rank;
  }

  Precise power_;
  Precise product_;
  Precise gramian_;
  Precise inverse_;  // A right inverse of the system's T.
  Precise pending_;
  DoubleDouble* row_;
  double* sizes_;
  double* output_weights_;
  int* order_;
  double horizon_ = 1;  // The steps in the Gramian.
  PreciseSystem* system_ = nullptr;
  Model* model_ = nullptr;
  Monitor* monitor_ = nullptr;
};

}  // namespace

std::uint64_t whitening_bytes(const Sizes& sizes) {
  return bytes_for<Whitener>(sizes.states, sizes.outputs) +
         decay_bytes(sizes.states, padded(max_width(sizes)));
}

Status whiten(PreciseSystem& system, Truncation truncation, Model& model, Arena scratch,
              Monitor& monitor) {
  Whitener whitener(scratch, static_cast<int>(system.A.stride), model.outputs);
  return whitener.run(system, truncation, model, scratch, monitor);
}

}  // namespace oinf::detail
