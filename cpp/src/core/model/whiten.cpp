#include "core/model/whiten.hpp"

#include <utility>

#include "core/model/staircase.hpp"
#include "core/model/tolerances.hpp"

namespace oinf::detail {
namespace {

// Above this many states, squarings in double-double take seconds. So an unstable mode that shows
// in doubles is believed.
constexpr int large = 48;
constexpr int max_rounds = 6;

using Precise = Matrix<DoubleDouble>;

class Whitener {
 public:
  Whitener(Arena& arena, int n, int outputs)
      : power_(arena, n, n),
        product_(arena, n, n),
        gramian_(arena, n, n),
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
    // For LPs in doubles the set should be round, so each output counts in units of its limit. LPs
    // in double-double need accurate rows instead, so each output counts alike: one with a limit
    // near the equilibrium would swamp the others in the Gramian.
    for (int j = 0; j < model.outputs; ++j) {
      const double size = norm_max(system.C[j], model.kept);
      const bool weighted = model.is_precise() && size > tolerance::flushed;
      output_weights_[j] = weighted ? 1 / power_of_two(size) : 1;
    }
    keep_observable_part(truncation);
    if (model.states > large && decay_in_doubles(scratch).shows_lasting_mode()) {
      return monitor.interrupted() ? Status::interrupted : Status::unstable;
    }
    // A large transient swamps even double-double. So the squaring pauses there, and starts again
    // in the coordinates that whiten the steps so far, for as long as that gets it further.
    double paused_at = 0;
    for (int round = 0; !decay_.stable; ++round) {
      const bool paused = accumulate_gramian(round < max_rounds);
      if (monitor.interrupted()) return Status::interrupted;
      if (!paused && !decay_.stable) {
        return decay_.shows_lasting_mode() ? Status::unstable : Status::numerical;
      }
      const bool first = round == 0 && decay_.stable;
      change_coordinates(factorise_gramian(first && truncation == Truncation::faint_modes));
      if (decay_.horizon <= paused_at) round = max_rounds;
      paused_at = decay_.horizon;
    }
    if (monitor.interrupted()) return Status::interrupted;
    model.decay = {decay_.horizon, 1, tolerance::whitened_persistence * decay_.horizon, true};
    for (int i = 0; i < model.states; ++i) {
      for (int k = 0; k < model.kept; ++k) {
        model.T[i][k] = rounded(system.T[i][k]);
        model.T_inverse[k][i] = rounded(system_->T_inverse[k][i]);
      }
    }
    return Status::ok;
  }

 private:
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
        truncation == Truncation::none ? tolerance::precise_noise : tolerance::hidden_mode;
    const int rank = observable_basis(*system_, *model_, negligible, pending_, row_, *monitor_);
    if (rank == n) system_->T.set_identity(n);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < rank; ++k) system_->T_inverse[i][k] = system_->T[k][i];
    }
    if (rank < n) transform(system_->T, system_->T_inverse, rank);
  }

  // Changes to the coordinates that factorise_gramian found.
  void change_coordinates(int rank) {
    const int n = model_->states;
    const int kept = model_->kept;
    transform(power_, gramian_, rank);
    multiply(power_, system_->T, rank, n, kept, product_);
    std::copy_n(product_.data, rank * product_.stride, system_->T.data);
    multiply(system_->T_inverse, gramian_, kept, n, rank, product_);
    std::copy_n(product_.data, kept * product_.stride, system_->T_inverse.data);
  }

  Decay decay_in_doubles(Arena scratch) {
    Model& model = *model_;
    const int n = model.states;
    if (n == model.kept) return model.decay;
    model.A.clear(n);
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) model.A[i][k] = rounded(system_->A[i][k]);
    }
    std::fill_n(sizes_, n, 1.0);
    return measure_decay(model.A, n, sizes_, nullptr, scratch, *monitor_);
  }

  // Sums the Gramian, of (C A^t)' (C A^t), by doubling until A^t contracts or diverges. Returns
  // whether it paused before that, at a large transient.
  bool accumulate_gramian(bool may_pause) {
    const PreciseSystem& system = *system_;
    const int n = model_->states;
    gramian_.clear(n);
    for (int j = 0; j < model_->outputs; ++j) {
      for (int i = 0; i < n; ++i) row_[i] = system.C[j][i] * output_weights_[j];
      for (int i = 0; i < n; ++i) add_scaled(gramian_[i], row_[i], row_, n);
    }
    for (int i = 0; i < n; ++i) std::copy_n(system.A[i], n, power_[i]);
    // Two more squarings than in doubles make up for the stricter test of contraction.
    for (decay_ = {}; decay_.horizon <= 4 * max_decay_steps; decay_.horizon *= 2) {
      double norm = 0;
      double trace = 0;
      for (int i = 0; i < n; ++i) {
        norm = std::max(norm, norm_1(power_[i], n));
        trace += rounded(power_[i][i]);
      }
      decay_.stable = decay_.horizon >= n && norm < tolerance::gramian_contraction;
      decay_.note_power(norm, trace, n, precise_epsilon);
      if (decay_.stable || !(norm < tolerance::divergence) || monitor_->interrupted()) break;
      if (decay_.horizon >= n && may_pause && norm > tolerance::whitening_growth) return true;
      multiply(gramian_, power_, n, n, n, product_);
      for (int i = 0; i < n; ++i) {
        for (int s = 0; s < n; ++s) add_scaled(gramian_[i], power_[s][i], product_[s], n);
      }
      multiply(power_, power_, n, n, n, product_);
      std::swap(power_, product_);
    }
    return false;
  }

  // Cholesky's method with pivoting. It leaves the factor in power_ and a right inverse of it in
  // gramian_, and returns the factor's rows. Any invertible factor gives valid coordinates, so a
  // pivot lost in rounding is simply raised.
  int factorise_gramian(bool drop_faint) {
    const int n = model_->states;
    const Precise R = power_;
    for (int i = 0; i < n; ++i) {
      order_[i] = i;
      sizes_[i] = tolerance::precise_noise * rounded(gramian_[i][i]) + tolerance::tiny;
    }
    const double faint = tolerance::hidden_mode * tolerance::hidden_mode;
    const auto diagonal = [&](int i) { return rounded(gramian_[i][i]); };
    drop_faint =
        drop_faint && norm_max(sizes_, n) * precise_epsilon < faint * tolerance::precise_noise;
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
  Precise pending_;
  DoubleDouble* row_;
  double* sizes_;
  double* output_weights_;
  int* order_;
  Decay decay_;  // Of the powers that went into the Gramian.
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
