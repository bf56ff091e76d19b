#include "analysis/geometry/elimination.hpp"

#include <optional>

#include "analysis/geometry/chain.hpp"
#include "analysis/geometry/neighbours.hpp"

namespace oinf::detail {
namespace {

constexpr int few_rows = 100;  // So many extra rows cost less than an effort to avoid them.
constexpr int sample = 32;     // The facets after which the number of pairs is extrapolated.
// With fewer partners than this for each column, it is quicker to test every sum than to seek out
// the facets that touch.
constexpr std::size_t partners_per_column = 4;

}  // namespace

// out = a * first + b * second, in which entry `gone` is zero. Another entry becomes zero if it has
// cancelled, and is at rounding level beside the whole rows, whose terms total `row_terms`. A false
// entry on a free coordinate would otherwise lose the row.
void Elimination::combine(double a, const double* first, double b, const double* second, int gone,
                          double row_terms, double* out) const {
  for (int k = 0; k < size_ + number_column; ++k) {
    const double left = a * first[k];
    const double right = b * second[k];
    const double terms = std::abs(left) + std::abs(right);
    double sum = left + right;
    if (std::abs(sum) < geometry::plain_share * terms && k != gone) {
      sum = rounded(exact_product(a, first[k]) + exact_product(b, second[k]));
      const double error =
          std::min(geometry::cancellation * row_terms, geometry::faint_entry * terms);
      if (k < size_ && std::abs(sum) <= error) sum = 0;
    }
    out[k] = sum;
  }
  out[gone] = 0;
}

// The reductions between the steps share half of `tol`, which is lowered by what they have used.
Status Elimination::eliminate_pending(double& tol, std::int64_t max_rows, std::int64_t& needed) {
  const double each = tol / static_cast<double>(2 * std::max<std::size_t>(pending_.size(), 1));
  for (bool minimal = false; !pending_.empty();) {
    const auto [column, count] = cheapest();
    // Redundant rows are worth removing first if their sums would be many.
    if (!minimal && count > rows_.rows() + few_rows) {
      const Status status = reduce(each);
      tol -= each;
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
  return Status::ok;
}

// The pending column whose elimination leaves the fewest rows, and their number.
std::pair<int, std::int64_t> Elimination::cheapest() const {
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
std::vector<Elimination::Pair> Elimination::pairs_for(int column, bool minimal, std::int64_t most,
                                                      std::int64_t& needed) {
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

// Row i times a weight, as a term of the lineage. That counts the given rows before their scaling.
Lineage::Term Elimination::term(int i, double weight) const {
  const auto number = static_cast<std::int64_t>(rows_(i, size_ + number_column));
  return {number, number < set_.rows ? weight * loaded_[number] : weight};
}

void Elimination::eliminate(int column, const std::vector<Pair>& pairs, std::int64_t count) {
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
    combine(second * scale, &rows_(i, 0), first * scale, &rows_(j, 0), column, terms, &next(at, 0));
    const double size = norm_max(&next(at, 0), size_);
    if (size == 0) continue;
    const double factor = row_scale(&size, 1);
    next.row(at).head(size_ + number_column) *= factor;
    const auto number =
        lineage_.add(term(i, second * scale * factor), term(j, first * scale * factor));
    next(at++, size_ + number_column) = static_cast<double>(number);
  }
  next.conservativeResize(at, Eigen::NoChange);
  rows_ = std::move(next);
  pending_.erase(std::find(pending_.begin(), pending_.end(), column));
}

std::vector<int> Elimination::live_columns() const {
  std::vector<int> columns = pending_;
  for (int i = 0; i < outputs_; ++i) {
    if (solved_[i]) columns.push_back(i);
  }
  return columns;
}

// The rows as a polyhedron, which lasts until the next call.
Inequalities Elimination::current() {
  H_ = rows_(Eigen::all, live_columns());
  slack_ = rows_.col(size_ + slack_column);
  error_ = rows_.col(size_ + error_column);
  return {H_.data(), slack_.data(), static_cast<int>(H_.rows()), static_cast<int>(H_.cols()),
          error_.data()};
}

Status Elimination::reduce(double tol) {
  std::vector<int> kept;
  const Status status = minimal_rows(current(), tol, kept, monitor_);
  rows_ = rows_(kept, Eigen::all).eval();
  return status;
}

}  // namespace oinf::detail
