// The image of a polyhedron under a linear map, by Fourier-Motzkin elimination.
//
// Within the affine hull the set is a list of rows in t, and the map is  z - M centre = G t.  Those
// equations remove as many coordinates of t as G has rank. Each of the others goes by adding every
// row in which it is positive to every row in which it is negative, and dropping the redundant
// sums. All slacks are taken at the centre, so they stay positive and never cancel.
#include <numeric>
#include <optional>

#include "analysis/geometry/chain.hpp"
#include "analysis/geometry/image_check.hpp"
#include "analysis/geometry/lineage.hpp"
#include "analysis/geometry/neighbours.hpp"
#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {
namespace {

// A row of the elimination is its entries in z and in t, and then these. The last is its number in
// the lineage.
enum Extra : std::uint8_t { slack_at, limit_at, error_at, number_at, extras };

// out = a * first + b * second, of which entry `gone` is zero, and others of the first `size` may
// cancel to zero. An entry that was small already may carry an error of the size of `row_terms`.
void combine(double a, const double* first, double b, const double* second, int size, int gone,
             double row_terms, double* out) {
  for (int k = 0; k < size + number_at; ++k) {
    const double left = a * first[k];
    const double right = b * second[k];
    const double terms = std::abs(left) + std::abs(right);
    double sum = left + right;
    if (std::abs(sum) < geometry::plain_share * terms && k != gone)
      sum = rounded(exact_product(a, first[k]) + exact_product(b, second[k]));
    if (std::abs(sum) <= geometry::cancellation * row_terms && sum != 0 && k < size)
      sum = unless_cancelled(sum, geometry::hidden_terms * terms);
    out[k] = sum;
  }
  out[gone] = 0;
}

// Scales by a power of two. Returns that, or zero if the row has no entry left.
double normalise(double* row, int size) {
  const double largest = norm_max(row, size);
  if (largest == 0) return 0;
  const double scale = row_scale(&largest, 1);
  for (int k = 0; k < size + number_at; ++k) row[k] *= scale;
  return scale;
}

class Elimination {
 public:
  Elimination(const Inequalities& set, const Frame& frame, const Dense& M, double least_width,
              Monitor& monitor)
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

  Status run(double tol, std::int64_t max_rows, OwnedRows& out, std::int64_t& needed) {
    // One step on the user's own rows has every sign exact, so it can miss no sum.
    const bool complete = is_projection() && size_ <= 2 * outputs_ + 1;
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
    const Status status = write(tol, out);
    return status != Status::ok || passes(out, complete) ? status : Status::numerical;
  }

 private:
  using Pair = std::pair<int, int>;

  static constexpr int few_rows = 100;
  static constexpr int sample = 32;  // Facets
  // With fewer, testing every sum is quicker.
  static constexpr std::size_t partners_per_column = 4;

  void load_rows(const Inequalities& set, const Frame& frame) {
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

  void load_equations(const Frame& frame, const Dense& M) {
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
  bool negligible(int i, int column, double width) {
    const double least =
        least_width_ * width + 4 * machine_epsilon * std::abs(centre_[i]) / units_[i];
    const double rate = std::abs(equations_(i, column));
    const int k = column - outputs_;
    if (rate * extents_[k] > least || frame_.has_lines() || frame_.count() == 0) return false;
    const Inequalities in_y{frame_.rows.data(), frame_.slack.data(), frame_.count(),
                            frame_.width()};
    RowMajor sides(2, frame_.width());
    sides << frame_.turn.row(k), -frame_.turn.row(k);
    std::array<double, 2> ends{};
    return support(in_y, sides.data(), 2, ends.data(), nullptr, monitor_) == Status::ok &&
           rate * std::max(ends[0], ends[1]) <= least;
  }

  // Gaussian elimination with complete pivoting. The equations that it leaves hold among the z.
  void substitute() {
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
        combine(1, row, factor, equation, size_, column, terms, row);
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
    std::vector<int> touching;
    few.reserve(rows_.rows());
    many.reserve(rows_.rows());
    for (int i = 0; i < rows_.rows(); ++i) {
      if (rows_(i, column) != 0) (rows_(i, column) > 0 ? few : many).push_back(i);
    }
    if (few.size() > many.size()) few.swap(many);
    if (few.size() * many.size() > few_rows) {
      for (std::vector<int>* ids : {&few, &many})
        chain_by_angle(*ids, rows_.data(), rows_.cols(), size_);
    }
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
    if (!neighbours && count * each <= most) pairs.reserve(count * each);
    for (std::int64_t done = 0; done <= count && !monitor_.interrupted(); ++done) {
      const auto made = static_cast<std::int64_t>(pairs.size());
      // The first few facets tell how many pairs to expect, and whether the LPs pay.
      if (done == sample && 2 * made > done * each) neighbours.reset();
      const std::int64_t rate = !neighbours ? each : done < sample ? 0 : made / done / 2;
      needed = unchanged + made + (count - done) * rate;
      if (needed > most || done == count) break;
      const int i = few[done];
      if (neighbours) touching = neighbours->of(i);
      for (const int j : neighbours ? touching : many) pairs.emplace_back(i, j);
      if (done % 2 == 1) std::reverse(pairs.begin() + made, pairs.end());
    }
    return pairs;
  }

  // A row times a weight. The given rows were scaled as they were loaded.
  [[nodiscard]] Lineage::Term term(int i, double weight) const {
    const auto number = static_cast<std::int64_t>(rows_(i, size_ + number_at));
    return {number, number < set_.rows ? weight * loaded_[number] : weight};
  }

  void eliminate(int column, const std::vector<Pair>& pairs, std::int64_t count) {
    RowMajor next(count, size_ + extras);
    Eigen::Index at = 0;
    for (Eigen::Index i = 0; i < rows_.rows(); ++i) {
      if (rows_(i, column) == 0) next.row(at++) = rows_.row(i);
    }
    const Vector largest = rows_.leftCols(size_).cwiseAbs().rowwise().maxCoeff();
    lineage_.reserve(pairs.size());
    for (const auto& [i, j] : pairs) {
      const double first = std::abs(rows_(i, column));
      const double second = std::abs(rows_(j, column));
      const double scale = 1 / power_of_two(std::max(first, second));
      const double terms = second * scale * largest[i] + first * scale * largest[j];
      combine(second * scale, &rows_(i, 0), first * scale, &rows_(j, 0), size_, column, terms,
              &next(at, 0));
      const double factor = normalise(&next(at, 0), size_);
      if (factor == 0) continue;
      const auto number =
          lineage_.add(term(i, second * scale * factor), term(j, first * scale * factor));
      next(at++, size_ + number_at) = static_cast<double>(number);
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
    const auto most = static_cast<std::size_t>(rows_.rows()) + 2 * solved_.size();
    for (std::vector<double>* values : {&h, &errors, &scales_}) values->reserve(most);
    H.resize(most * outputs_);
    const Vector inverses = units_.cwiseInverse();
    const auto add = [&](const double* given, double sign) {
      double* const row = &H[h.size() * outputs_];
      for (int k = 0; k < outputs_; ++k) row[k] = sign * given[k] * inverses[k];
      const double scale = row_scale(row, outputs_);
      const double slack = scale * given[size_ + slack_at];
      double terms = slack;
      for (int k = 0; k < outputs_; ++k) {
        row[k] = scale * row[k] + 0.0;
        terms += std::abs(row[k] * centre_[k]);
      }
      const double limit = slack + accurate_dot(row, centre_.data(), outputs_).value();
      // The sum of the given limits is free of the centre's rounding, where it applies.
      const double summed = scale * given[size_ + limit_at];
      h.push_back(std::abs(summed - limit) <= 2 * machine_epsilon * terms
                      ? summed
                      : unless_rounded(limit, terms));
      scales_.push_back(scale);
      errors.push_back(scale * given[size_ + error_at]);
    };
    for (Eigen::Index i = 0; i < rows_.rows(); ++i) add(&rows_(i, 0), 1);
    // The image of the origin is exact, so rounding must not shut it out.
    const bool holds_origin =
        std::all_of(set_.h, set_.h + set_.rows, [](double v) { return v >= 0; });
    for (int i = 0; i < outputs_; ++i) {
      if (solved_[i]) continue;
      add(&equations_(i, 0), 1);
      add(&equations_(i, 0), -1);
      if (holds_origin) std::fill(h.end() - 2, h.end(), 0.0);
    }
    const auto finite = [](double value) { return std::isfinite(value); };
    if (!std::all_of(H.begin(), H.end(), finite) || !std::all_of(h.begin(), h.end(), finite))
      return Status::numerical;
    const Status status =
        minimal_set({H.data(), h.data(), static_cast<int>(h.size()), outputs_, errors.data()}, tol,
                    out, monitor_);
    for (double& limit : out.h) limit = holds_origin ? std::max(limit, 0.0) : limit;
    return status;
  }

  [[nodiscard]] bool is_projection() const {
    const auto present = M_.array() != 0;
    return frame_.shape == Shape::solid && (present.rowwise().count() == 1).all() &&
           (present.colwise().count() <= 1).all();
  }

  bool passes(const OwnedRows& out, bool complete) {
    if (out.source.size() != out.h.size()) return false;  // The image of a point is not empty.
    const Inequalities result{out.H.data(), out.h.data(), static_cast<int>(out.h.size()), outputs_};
    ImageCheck check(set_, frame_, M_, monitor_);
    const std::vector<Share> none;  // For an equation.
    for (int k = 0; k < result.rows; ++k) {
      const int i = out.source[k];
      const auto& weights = i < rows_.rows() ? lineage_.weights(term(i, scales_[i])) : none;
      if (!check.keeps(result.row(k), out.h[k], weights)) return false;
    }
    return complete || check.fills_box_of(result);
  }

  const Inequalities& set_;
  const Frame& frame_;
  const Dense& M_;
  Monitor& monitor_;
  Lineage lineage_;
  double least_width_;  // See negligible_width.
  int outputs_;
  int size_;
  Vector loaded_;   // What each given row was multiplied by.
  Vector centre_;   // Of the image.
  Vector units_;    // Of z.
  Vector extents_;  // A guess at those of the set, along each coordinate of t.
  RowMajor rows_;
  RowMajor equations_;
  RowMajor H_;  // The last current set.
  Vector slack_;
  Vector error_;
  std::vector<double> scales_;  // Of the rows, as they were written.
  std::vector<bool> solved_;    // The equations that have removed a coordinate of t.
  std::vector<int> pending_;    // The columns of t that are still there.
};

}  // namespace

Status image(const Inequalities& set, const double* M, int rows, double tol, std::int64_t max_rows,
             OwnedRows& out, std::int64_t& needed, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  if (frame.shape == Shape::empty) {
    out = {std::vector<double>(rows), {-1.0}, {}};
    return Status::ok;
  }
  const Dense map = dense(M, rows, set.columns);
  // Beside a very distant limit, a term can seem negligible and yet matter at the near end.
  Status status = Status::numerical;
  for (const double least_width : {geometry::negligible_width, 0.0}) {
    if (status != Status::numerical) break;
    status = Elimination(set, frame, map, least_width, monitor).run(tol, max_rows, out, needed);
  }
  return monitor.interrupted() ? Status::interrupted : status;
}

}  // namespace oinf::detail
