// The image of a polyhedron under a linear map, by Fourier-Motzkin elimination.
//
// Within the affine hull the set is a list of rows in t, and the map is  z - M centre = G t.  Those
// equations remove as many coordinates of t as G has rank. Each of the others goes by adding every
// row in which it is positive to every row in which it is negative, and dropping the redundant
// sums. All slacks are taken at the centre, so they stay positive and never cancel.
#include <optional>

#include "analysis/geometry/neighbours.hpp"
#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {
namespace {

using geometry::epsilon;

// A row of the elimination is its entries in z and in t, and then these.
enum Extra : std::uint8_t { slack_at, limit_at, error_at, extras };

// out = a * first + b * second, of which the first `size` entries may cancel to zero.
void combine(double a, const double* first, double b, const double* second, int size, double* out) {
  // An entry that was small already may carry an error of the whole row's size.
  const double row_terms =
      std::abs(a) * norm_max(first, size) + std::abs(b) * norm_max(second, size);
  for (int k = 0; k < size + extras; ++k) {
    const double left = a * first[k];
    const double right = b * second[k];
    const double terms = std::abs(left) + std::abs(right);
    double sum = left + right;
    if (std::abs(sum) < geometry::plain_share * terms)
      sum = rounded(exact_product(a, first[k]) + exact_product(b, second[k]));
    out[k] =
        k < size ? unless_cancelled(sum, std::min(row_terms, geometry::hidden_terms * terms)) : sum;
  }
}

// Scales by a power of two. False if the row has no entry left.
bool normalise(double* row, int size) {
  const double largest = norm_max(row, size);
  if (largest == 0) return false;
  const double scale = row_scale(&largest, 1);
  for (int k = 0; k < size + extras; ++k) row[k] *= scale;
  return true;
}

class Elimination {
 public:
  Elimination(const Inequalities& set, const Frame& frame, const Dense& M, Monitor& monitor)
      : monitor_(monitor),
        outputs_(static_cast<int>(M.rows())),
        size_(outputs_ + static_cast<int>(frame.hull.cols())),
        centre_(accurate_product(M, frame.centre)) {
    const Vector terms = product(M.cwiseAbs(), frame.centre.cwiseAbs());
    centre_ = (centre_.array().abs() > 4 * epsilon * terms.array()).select(centre_, 0);
    load_rows(set, frame);
    load_equations(frame, M);
    for (int k = outputs_; k < size_; ++k) pending_.push_back(k);
  }

  Status run(double tol, std::int64_t max_rows, OwnedRows& out, std::int64_t& needed) {
    substitute();
    for (bool minimal = false; !pending_.empty();) {
      const auto [column, count] = cheapest();
      // Redundant rows are worth removing first if their sums would be many.
      if (!minimal && count > rows_.rows() + few_rows) {
        const Status status = reduce(tol);
        if (status != Status::ok) return status;
        minimal = true;
        continue;
      }
      const std::vector<Pair> pairs = pairs_for(column, minimal, max_rows, needed);
      if (needed > max_rows) return Status::step_limit;
      if (!monitor_.proceed(needed * size_)) return Status::interrupted;
      eliminate(column, pairs, needed);
      minimal = false;
    }
    return write(tol, out);
  }

 private:
  using Pair = std::pair<int, int>;

  static constexpr int few_rows = 16;
  static constexpr int sample = 32;  // Facets
  static constexpr std::size_t partners_per_column =
      4;  // With fewer, testing every sum is quicker.

  void load_rows(const Inequalities& set, const Frame& frame) {
    Dense given(frame.count(), set.columns);
    rows_ = RowMajor::Zero(frame.count(), size_ + extras);
    for (int i = 0; i < frame.count(); ++i) {
      const int id = frame.source[i];
      const double scale = row_scale(set.row(id), set.columns);
      const Vector row = scale * Eigen::Map<const Vector>(set.row(id), set.columns);
      const double limit = scale * set.h[id];
      const double slack = accurate_slack(row.data(), limit, frame.centre.data(), set.columns);
      given.row(i) = row;
      rows_.row(i).tail(extras) << slack, limit, slack * (frame.noise[i] / frame.slack[i]);
    }
    rows_.middleCols(outputs_, size_ - outputs_) = frame.on_hull(given);
  }

  // Solving for a term that hardly moves its z would magnify rounding error without bound.
  void load_equations(const Frame& frame, const Dense& M) {
    Dense G = frame.on_hull(M);
    extents_ = Vector::Ones(G.cols());
    if (!frame.has_lines() && frame.count() > 0) {
      extents_ = product(frame.turn.cwiseAbs(), frame.chords().cwiseMin(geometry::distant));
      const Dense widths = G.cwiseAbs() * extents_.asDiagonal();
      for (int i = 0; i < outputs_; ++i) {
        const double least =
            geometry::negligible_width * widths.row(i).sum() + 4 * epsilon * std::abs(centre_[i]);
        G.row(i) = (widths.row(i).array() > least).select(G.row(i), 0);
      }
    }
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

  // Gaussian elimination with complete pivoting. The equations that it leaves hold among the z.
  void substitute() {
    const Eigen::Index width = size_ - outputs_;
    if (width == 0) return;
    const Vector widths = product(equations_.middleCols(outputs_, width).cwiseAbs(), extents_);
    while (monitor_.proceed((rows_.rows() + outputs_) * size_)) {
      int best = -1;
      int column = -1;
      double most = 0;
      for (int i = 0; i < outputs_; ++i) {
        if (solved_[i] || widths[i] == 0) continue;
        for (const int k : pending_) {
          const double share = std::abs(equations_(i, k)) * extents_[k - outputs_] / widths[i];
          if (share > most) std::tie(most, best, column) = std::tuple(share, i, k);
        }
      }
      if (best < 0) return;
      solved_[best] = true;
      pending_.erase(std::find(pending_.begin(), pending_.end(), column));
      const double* const equation = &equations_(best, 0);
      const auto remove_from = [&](double* row) {
        if (row[column] != 0)
          combine(1, row, -row[column] / equation[column], equation, size_, row);
      };
      for (Eigen::Index i = 0; i < rows_.rows(); ++i) remove_from(&rows_(i, 0));
      for (int i = 0; i < outputs_; ++i) {
        if (!solved_[i]) remove_from(&equations_(i, 0));
      }
    }
  }

  // The pending column whose elimination leaves the fewest rows, and their number.
  [[nodiscard]] std::pair<int, std::int64_t> cheapest() const {
    std::pair<int, std::int64_t> best{-1, 0};
    for (const int k : pending_) {
      const std::int64_t above = (rows_.col(k).array() > 0).count();
      const std::int64_t below = (rows_.col(k).array() < 0).count();
      const std::int64_t count = rows_.rows() - above - below + above * below;
      if (best.first < 0 || count <= best.second) best = {k, count};
    }
    return best;
  }

  // The rows whose sums may be facets of the next set, and in `needed` the rows of that set. Only
  // facets that touch can give one. The list is cut short if `needed` passes `most`.
  std::vector<Pair> pairs_for(int column, bool minimal, std::int64_t most, std::int64_t& needed) {
    std::vector<int> few;
    std::vector<int> many;
    for (int i = 0; i < rows_.rows(); ++i) {
      if (rows_(i, column) != 0) (rows_(i, column) > 0 ? few : many).push_back(i);
    }
    if (few.size() > many.size()) few.swap(many);
    const auto count = static_cast<std::int64_t>(few.size());
    const auto each = static_cast<std::int64_t>(many.size());
    const std::int64_t unchanged = rows_.rows() - count - each;

    Inequalities set{};
    std::optional<Frame> frame;
    std::optional<Neighbours> neighbours;
    if (minimal && many.size() > partners_per_column * live_columns().size()) {
      set = current();
      frame.emplace(set, monitor_);
      if (frame->status == Status::ok && frame->shape == Shape::solid && frame->count() == set.rows)
        neighbours.emplace(set, *frame, many, monitor_);
    }
    std::vector<Pair> pairs;
    for (std::int64_t done = 0; done <= count && !monitor_.interrupted(); ++done) {
      const auto made = static_cast<std::int64_t>(pairs.size());
      // The first few facets tell how many pairs to expect, and whether the LPs pay.
      if (done == sample && 2 * made > done * each) neighbours.reset();
      const std::int64_t rate = !neighbours ? each : done < sample ? 0 : made / done / 2;
      needed = unchanged + made + (count - done) * rate;
      if (needed > most || done == count) break;
      const int i = few[done];
      for (const int j : neighbours ? neighbours->of(i) : many) pairs.emplace_back(i, j);
    }
    return pairs;
  }

  void eliminate(int column, const std::vector<Pair>& pairs, std::int64_t count) {
    RowMajor next(count, size_ + extras);
    Eigen::Index at = 0;
    for (Eigen::Index i = 0; i < rows_.rows(); ++i) {
      if (rows_(i, column) == 0) next.row(at++) = rows_.row(i);
    }
    for (const auto& [i, j] : pairs) {
      const double first = std::abs(rows_(i, column));
      const double second = std::abs(rows_(j, column));
      const double scale = 1 / power_of_two(std::max(first, second));
      combine(second * scale, &rows_(i, 0), first * scale, &rows_(j, 0), size_, &next(at, 0));
      if (normalise(&next(at, 0), size_)) ++at;
    }
    next.conservativeResize(at, Eigen::NoChange);
    rows_ = std::move(next);
    pending_.erase(std::find(pending_.begin(), pending_.end(), column));
  }

  [[nodiscard]] std::vector<int> live_columns() const {
    std::vector<int> columns = pending_;
    for (int i = 0; i < outputs_; ++i) {
      if (solved_[i]) columns.push_back(i);
    }
    return columns;
  }

  // The rows as a polyhedron, which lasts until the next call.
  Inequalities current() {
    H_ = rows_(Eigen::all, live_columns());
    slack_ = rows_.col(size_ + slack_at);
    error_ = rows_.col(size_ + error_at);
    return {H_.data(), slack_.data(), static_cast<int>(H_.rows()), static_cast<int>(H_.cols()),
            error_.data()};
  }

  Status reduce(double tol) {
    std::vector<int> kept;
    const Status status = minimal_rows(current(), tol, kept, monitor_);
    rows_ = rows_(kept, Eigen::all).eval();
    return status;
  }

  // The rows in the user's coordinates, and each equation that is left as two more.
  Status write(double tol, OwnedRows& out) {
    std::vector<double> H;
    std::vector<double> h;
    std::vector<double> errors;
    Vector row(outputs_);
    const auto add = [&](const double* given, double sign) {
      row = sign * Eigen::Map<const Vector>(given, outputs_).cwiseQuotient(units_);
      const double scale = row_scale(row.data(), outputs_);
      row = (scale * row).array() + 0.0;
      const double slack = scale * given[size_ + slack_at];
      const double limit = slack + accurate_dot(row.data(), centre_.data(), outputs_);
      const double rounding = 2 * epsilon * (slack + row.cwiseAbs().dot(centre_.cwiseAbs()));
      // The sum of the given limits is free of the centre's rounding, where it applies.
      const double summed = scale * given[size_ + limit_at];
      H.insert(H.end(), row.begin(), row.end());
      h.push_back(std::abs(summed - limit) <= rounding ? summed : limit);
      errors.push_back(scale * given[size_ + error_at]);
    };
    for (Eigen::Index i = 0; i < rows_.rows(); ++i) add(&rows_(i, 0), 1);
    for (int i = 0; i < outputs_; ++i) {
      if (solved_[i]) continue;
      add(&equations_(i, 0), 1);
      add(&equations_(i, 0), -1);
    }
    const auto finite = [](double value) { return std::isfinite(value); };
    if (!std::all_of(H.begin(), H.end(), finite) || !std::all_of(h.begin(), h.end(), finite))
      return Status::numerical;
    return minimal_set({H.data(), h.data(), static_cast<int>(h.size()), outputs_, errors.data()},
                       tol, out, monitor_);
  }

  Monitor& monitor_;
  int outputs_;
  int size_;
  Vector centre_;   // Of the image.
  Vector units_;    // Of z.
  Vector extents_;  // Of the set, along each coordinate of t.
  RowMajor rows_;
  RowMajor equations_;
  RowMajor H_;  // The last current set.
  Vector slack_;
  Vector error_;
  std::vector<bool> solved_;  // The equations that have removed a coordinate of t.
  std::vector<int> pending_;  // The columns of t that are still there.
};

}  // namespace

Status image(const Inequalities& set, const double* M, int rows, double tol, std::int64_t max_rows,
             OwnedRows& out, std::int64_t& needed, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  if (frame.shape == Shape::empty) {
    out = {std::vector<double>(rows), {-1.0}};
    return Status::ok;
  }
  const Status status =
      Elimination(set, frame, dense(M, rows, set.columns), monitor).run(tol, max_rows, out, needed);
  return monitor.interrupted() ? Status::interrupted : status;
}

}  // namespace oinf::detail
