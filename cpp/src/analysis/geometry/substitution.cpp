// Sets up an elimination, and removes the coordinates of t that the map determines.
#include <array>
#include <numeric>

#include "analysis/geometry/elimination.hpp"

namespace oinf::detail {

Elimination::Elimination(const Inequalities& set, const Frame& frame, const Dense& M,
                         double least_width, Monitor& monitor)
    : set_(set),
      frame_(frame),
      M_(M),
      monitor_(monitor),
      lineage_(set.rows),
      least_width_(least_width),
      outputs_(static_cast<int>(M.rows())),
      size_(outputs_ + static_cast<int>(frame.hull.cols())),
      centre_(accurate_product(M, frame.centre)) {
  const Vector terms = product(M.cwiseAbs(), frame.centre.cwiseAbs());
  centre_ = centre_.binaryExpr(terms, &unless_rounded);
  load_rows(set, frame);
  load_equations(frame, M);
  pending_.resize(size_ - outputs_);
  std::iota(pending_.begin(), pending_.end(), outputs_);
}

void Elimination::load_rows(const Inequalities& set, const Frame& frame) {
  Dense given(frame.count(), set.columns);
  Vector row(set.columns);
  loaded_.resize(set.rows);
  rows_ = RowMajor::Zero(frame.count(), size_ + extras);
  for (int i = 0; i < frame.count(); ++i) {
    const int id = frame.source[i];
    const double scale = row_scale(set.row(id), set.columns);
    row = scale * Eigen::Map<const Vector>(set.row(id), set.columns);
    loaded_[id] = scale;
    const double limit = scale * set.h[id];
    const double slack =
        accurate_slack(row.data(), limit, frame.centre.data(), set.columns).value();
    given.row(i) = row;
    rows_.row(i).tail(extras) << slack, limit, slack * (frame.noise[i] / frame.slack[i]), id;
  }
  rows_.middleCols(outputs_, size_ - outputs_) = frame.on_hull(given);
}

void Elimination::load_equations(const Frame& frame, const Dense& M) {
  const Dense G = frame.on_hull(M);
  extents_ = Vector::Ones(G.cols());
  if (!frame.has_lines() && frame.count() > 0)
    extents_ = product(frame.turn.cwiseAbs(), frame.chords().cwiseMin(geometry::distant));
  // Each z is in units that give its row of G about unit size.
  units_ = Vector::Ones(outputs_);
  equations_ = RowMajor::Zero(outputs_, size_ + extras);
  for (int i = 0; i < outputs_; ++i) {
    if (!G.row(i).isZero(0)) units_[i] = power_of_two(G.row(i).cwiseAbs().maxCoeff());
    equations_(i, i) = 1;
    equations_.row(i).segment(outputs_, G.cols()) = -G.row(i) / units_[i];
  }
  solved_.assign(outputs_, false);
}

// Solving for a term that hardly moves its z would magnify rounding error without bound. The
// chords only suggest such a term, since the set may run much further than they do.
bool Elimination::negligible(int i, int column, double width) {
  const double least =
      least_width_ * width + 4 * machine_epsilon * std::abs(centre_[i]) / units_[i];
  const double rate = std::abs(equations_(i, column));
  const int k = column - outputs_;
  if (rate * extents_[k] > least || frame_.has_lines() || frame_.count() == 0) return false;
  const Inequalities in_y{frame_.rows.data(), frame_.slack.data(), frame_.count(), frame_.width()};
  RowMajor sides(2, frame_.width());
  sides << frame_.turn.row(k), -frame_.turn.row(k);
  std::array<double, 2> ends{};
  return support(in_y, sides.data(), 2, ends.data(), nullptr, monitor_) == Status::ok &&
         rate * std::max(ends[0], ends[1]) <= least;
}

// Gaussian elimination with complete pivoting. The equations that it leaves hold among the z.
void Elimination::substitute() {
  const Eigen::Index width = size_ - outputs_;
  if (width == 0) return;
  const Vector widths = product(equations_.middleCols(outputs_, width).cwiseAbs(), extents_);
  // A z that the hull hardly moves goes last, or the rows would all be written in it.
  const Vector moved = units_.cwiseQuotient(product(M_.cwiseAbs(), frame_.units));
  const Vector ranks = (moved / geometry::faint_entry).cwiseMin(1).cwiseQuotient(widths);
  while (monitor_.proceed((rows_.rows() + outputs_) * size_)) {
    int best = -1;
    int column = -1;
    double most = 0;
    for (int i = 0; i < outputs_; ++i) {
      if (solved_[i] || widths[i] == 0) continue;
      for (const int k : pending_) {
        const double share = std::abs(equations_(i, k)) * extents_[k - outputs_] * ranks[i];
        if (share > most) std::tie(most, best, column) = std::tuple(share, i, k);
      }
    }
    if (best < 0) return;
    if (negligible(best, column, widths[best])) {
      equations_(best, column) = 0;
      continue;
    }
    solved_[best] = true;
    pending_.erase(std::find(pending_.begin(), pending_.end(), column));
    const double* const equation = &equations_(best, 0);
    const double largest = norm_max(equation, size_);
    const auto remove_from = [&](double* row) {
      if (row[column] == 0) return;
      const double factor = -row[column] / equation[column];
      const double terms = norm_max(row, size_) + std::abs(factor) * largest;
      combine(1, row, factor, equation, column, terms, row);
    };
    for (Eigen::Index i = 0; i < rows_.rows(); ++i) remove_from(&rows_(i, 0));
    for (int i = 0; i < outputs_; ++i) {
      if (!solved_[i]) remove_from(&equations_(i, 0));
    }
  }
}

}  // namespace oinf::detail
