// The gains are found in double-double. One that is tiny only by cancellation still limits a large
// enough input, so it is kept unless the rule for zero lets it go.
#include "core/model/gains.hpp"

#include "core/certificate/tolerances.hpp"
#include "core/model/tolerances.hpp"

namespace oinf::detail {
namespace {

struct Error {
  double noise;  // What double-double has left in a column of gains.
  double terms;  // The largest terms of those gains.
};

class Gains {
 public:
  Gains(Arena& arena, const Sizes& sizes)
      : columns_(arena, std::min(sizes.inputs, sizes.outputs + 1), sizes.outputs + sizes.inputs),
        noise_(arena.take<double>(sizes.inputs)),
        transposed_(arena, sizes.inputs > 0 ? sizes.states : 0, sizes.states),
        W_(arena, sizes.inputs > 0 ? sizes.states : 0, sizes.outputs),
        terms_(arena.take<double>(sizes.inputs > 0 ? sizes.outputs : 0)),
        weights_(arena.take<double>(sizes.inputs > 0 ? sizes.outputs : 0)) {}

  void run(const Problem& problem, bool truncate, const PreciseSystem& system,
           Matrix<DoubleDouble> Z, Model& model) {
    problem_ = &problem;
    model_ = &model;
    truncate_ = truncate;
    choose_weights();
    if (truncate) find_sensitivity();
    for (int k = 0; k < problem.sizes.inputs; ++k) {
      if (truncate) find_terms(k);
      add_direction(read_column(system, Z, k));
    }
  }

 private:
  // As in whitening, outputs count in units of their limits for LPs in doubles, and alike for LPs
  // in double-double. Then the steady part of a row does not dwarf the rest of it.
  void choose_weights() const {
    const Model& model = *model_;
    double most = 1;
    for (int j = 0; j < model.outputs; ++j) {
      const double size = model.is_precise() ? norm_max(model.C[j], model.states) : 1;
      weights_[j] = size > tolerance::flushed ? 1 / power_of_two(size) : 0;
      most = std::max(most, weights_[j]);
    }
    std::replace(weights_, weights_ + model.outputs, 0.0, most);
  }

  // W = C inverse(I - A), transposed, and for the kept states in the user's units. An error e in a
  // state's equation changes the steady outputs by W e.
  void find_sensitivity() const {
    const Model& model = *model_;
    const int n = model.states;
    const int q = model.outputs;
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) transposed_[i][k] = model.A[k][i];
      for (int j = 0; j < q; ++j) W_[i][j] = model.C[j][i];
    }
    solve_steady_state(transposed_, W_, n, q);
    for (int j = 0; j < q && model.whitened; ++j) {
      double* const row = transposed_[0];
      for (int i = 0; i < n; ++i) row[i] = W_[i][j];
      for (int k = 0; k < model.kept; ++k) {
        W_[k][j] = 0;
        for (int i = 0; i < n; ++i) W_[k][j] += row[i] * model.T[i][k];
      }
    }
  }

  // The terms of input k's gains, |W| (|A| |Z| + |B|) + |C| |Z| + |D|, in the units of the model's
  // outputs. Rounding the user's matrices changes each gain by a share of these.
  void find_terms(int k) const {
    const Model& model = *model_;
    const auto [n, q, m, p] = problem_->sizes;
    for (int j = 0; j < model.outputs; ++j) terms_[j] = std::abs(direct(j, k)) / model.unit[j];
    for (int i = 0; i < model.kept; ++i) {
      const std::ptrdiff_t state = model.state[i];
      double size = std::abs(problem_->B[state * m + k]);
      for (int l = 0; l < n; ++l) size += std::abs(problem_->A[state * n + l] * model.Z[l][k]);
      for (int j = 0; j < model.outputs; ++j) {
        const double seen = problem_->C[std::ptrdiff_t{model.output[j]} * n + state];
        terms_[j] += std::abs(W_[i][j]) * model.weight[i] * size +
                     std::abs(seen * model.Z[state][k]) / model.unit[j];
      }
    }
  }

  [[nodiscard]] double direct(int j, int k) const {
    const std::ptrdiff_t row = model_->output[j];
    return problem_->D != nullptr ? problem_->D[row * problem_->sizes.inputs + k] : 0;
  }

  // The rule for zero, for a gain of output j in the model's units.
  [[nodiscard]] bool counts_as_zero(int j, double gain, double terms) const {
    // A model that has dropped modes follows the plant only as closely as the check's residual.
    const bool rounding = model_->has_dropped_modes() ? gain <= tolerance::residual * terms
                                                      : zero::is_rounding(gain, terms);
    return truncate_ && rounding && zero::is_out_of_range(gain, model_->nearer_limit(j));
  }

  // Puts input k's gains in the next free column, followed by that input's unit vector.
  Error read_column(const PreciseSystem& system, Matrix<DoubleDouble> Z, int k) {
    Model& model = *model_;
    const int q = model.outputs;
    DoubleDouble* const column = columns_[model.gains];
    double state_size = 0;
    for (int i = 0; i < model.states; ++i) state_size += std::abs(rounded(Z[i][k]));
    Error error{tolerance::flushed, 0};
    for (int j = 0; j < q; ++j) {
      const DoubleDouble gain = steady_output(system, model, Z, j, k) + direct(j, k);
      const double size = std::abs(rounded(gain)) / model.unit[j];
      const double noise =
          tolerance::gain_noise * (norm_max(system.C[j], model.states) * state_size +
                                   std::abs(direct(j, k)) / model.unit[j]);
      const double terms = truncate_ ? terms_[j] : 0;
      const bool zeroed = size > noise && counts_as_zero(j, size, terms);
      const bool real = size > noise && !zeroed;
      model.truncated = model.truncated || zeroed;
      model.gain[j][k] = real ? rounded(gain) : 0;
      column[j] = real ? gain * (weights_[j] / model.unit[j]) : DoubleDouble(0.0);
      if (!real) continue;
      error = {std::max(error.noise, noise * weights_[j]),
               std::max(error.terms, terms * weights_[j])};
    }
    for (int i = 0; i < problem_->sizes.inputs; ++i) column[q + i] = i == k ? 1.0 : 0.0;
    return error;
  }

  // One step of Gram-Schmidt: what the earlier directions leave of that column is a new direction,
  // unless it is zero.
  void add_direction(Error error) {
    Model& model = *model_;
    const int q = model.outputs;
    const int m = problem_->sizes.inputs;
    DoubleDouble* const column = columns_[model.gains];
    for (std::ptrdiff_t earlier = 0; earlier < model.gains; ++earlier) {
      const DoubleDouble share = dot(column, columns_[earlier], q);
      add_scaled(column, -share, columns_[earlier], q + m);
      error.noise += std::abs(rounded(share)) * noise_[earlier];
    }
    if (norm_max(column, q) <= error.noise || model.gains == q) return;
    bool zeroed = truncate_ && model.gains > 0;
    for (int j = 0; j < q && zeroed; ++j) {
      // The projections have carried the other outputs' rounding into this one.
      double terms = terms_[j] * weights_[j];
      for (int earlier = 0; earlier < model.gains; ++earlier)
        terms += error.terms * std::abs(rounded(columns_[earlier][j]));
      zeroed = counts_as_zero(j, std::abs(rounded(column[j])) / weights_[j], terms / weights_[j]);
    }
    model.truncated = model.truncated || zeroed;
    if (zeroed) return;
    const DoubleDouble scale = 1.0 / square_root(dot(column, column, q));
    for (int i = 0; i < q + m; ++i) column[i] = column[i] * scale;
    noise_[model.gains] = error.noise * rounded(scale);
    const int at = model.states + model.gains;
    for (int j = 0; j < q; ++j) {
      model.C[j][at] = rounded(column[j]) / weights_[j];
      if (model.is_precise()) model.precise->C[j][at] = column[j] * (1 / weights_[j]);
    }
    for (int i = 0; i < m; ++i) model.U[i][model.gains] = rounded(column[q + i]);
    ++model.gains;
  }

  Matrix<DoubleDouble> columns_;  // Each direction's gains, then the inputs that give them.
  double* noise_;                 // The error in each direction.
  Matrix<double> transposed_;
  Matrix<double> W_;
  double* terms_;
  double* weights_;  // Of each output in the columns.
  const Problem* problem_ = nullptr;
  Model* model_ = nullptr;
  bool truncate_ = false;
};

}  // namespace

DoubleDouble steady_output(const PreciseSystem& system, const Model& model, Matrix<DoubleDouble> Z,
                           int j, int k) {
  DoubleDouble sum = 0.0;
  for (int i = 0; i < model.states; ++i) sum += system.C[j][i] * Z[i][k];
  return sum * model.unit[j];
}

std::uint64_t gain_bytes(const Sizes& sizes) { return bytes_for<Gains>(sizes); }

void find_gains(const Problem& problem, bool truncate, const PreciseSystem& system,
                Matrix<DoubleDouble> Z, Model& model, Arena scratch) {
  Gains(scratch, problem.sizes).run(problem, truncate, system, Z, model);
}

}  // namespace oinf::detail
