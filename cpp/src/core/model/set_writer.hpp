// The way from a model's rows back to inequalities in the user's coordinates.
#pragma once

#include "core/model/model.hpp"

namespace oinf::detail {

// Room for the rows of a set.
struct SetArrays {
  double* H;
  double* h;
  Origin* origins;  // May be null.
};

// It reads rows whose entries are `Gap` apart.
template <std::ptrdiff_t Gap>
class SetWriter {
 public:
  SetWriter(const Problem& problem, const Model& model, SetArrays out)
      : problem_(problem),
        model_(model),
        out_(out),
        n_(problem.sizes.states),
        m_(problem.sizes.inputs),
        states_(model.states),
        plain_(!model.whitened && model.kept == n_) {}

  // Writes the wanted sides of output j's row at a step, or at the steady state (step -1).
  OINF_INLINE void write(int j, int step, const double* row, double spread, bool upper,
                         bool lower) {
    const int output = model_.output[j];
    const double unit = model_.unit[j];
    const double share = step < 0 ? 1 - problem_.epsilon : 1;
    const double shift = problem_.sizes.disturbances > 0 ? model_.offset[j] - settled(row, m_) : 0;
    // With one side, the second store of each entry overwrites the first.
    double* const positive = out_.H;
    double* const negative = upper && lower ? positive + n_ + m_ : positive;
    const auto put = [=](std::ptrdiff_t k, double value) {
      negative[k] = 0 - value;  // No negative zeros.
      if (upper) positive[k] = value;
    };

    if (step == 0) {
      for (std::ptrdiff_t k = 0; k < n_; ++k) put(k, problem_.C[output * n_ + k]);
      for (std::ptrdiff_t k = 0; k < m_; ++k) put(n_ + k, problem_.D[output * m_ + k]);
    } else {
      if (plain_) {
        for (std::ptrdiff_t k = 0; k < n_; ++k) put(k, row[k * Gap] * model_.weight[k] * unit);
      } else {
        for (std::ptrdiff_t k = 0; k < n_; ++k) put(k, 0);
        for (int k = 0; k < model_.kept; ++k)
          put(model_.state[k], unwhitened(row, k) * model_.weight[k] * unit);
      }
      for (std::ptrdiff_t k = 0; k < m_; ++k)
        put(n_ + k, model_.gain[j][k] - settled(row, k) * unit);
    }
    if (upper)
      finish((problem_.upper[output] - (spread + shift) * unit) * share, {output, 1, step});
    if (lower)
      finish((-problem_.lower[output] - (spread - shift) * unit) * share, {output, -1, step});
  }

 private:
  [[nodiscard]] double times_column(const double* row, Matrix<double> matrix,
                                    std::ptrdiff_t k) const {
    double sum = 0;
    for (std::ptrdiff_t i = 0; i < states_; ++i) sum += row[i * Gap] * matrix[i][k];
    return sum;
  }

  [[nodiscard]] double settled(const double* row, std::ptrdiff_t k) const {
    return times_column(row, model_.Z, k);
  }

  [[nodiscard]] double unwhitened(const double* row, std::ptrdiff_t k) const {
    return model_.whitened ? times_column(row, model_.T, k) : row[k * Gap];
  }

  void finish(double limit, Origin origin) {
    out_.H += n_ + m_;
    *out_.h++ = limit;
    if (out_.origins != nullptr) *out_.origins++ = origin;
  }

  const Problem& problem_;
  const Model& model_;
  SetArrays out_;
  std::ptrdiff_t n_;
  std::ptrdiff_t m_;
  std::ptrdiff_t states_;
  bool plain_;  // Whether the states are only scaled.
};

}  // namespace oinf::detail
