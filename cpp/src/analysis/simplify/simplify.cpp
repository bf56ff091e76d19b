#include "analysis/simplify/simplify.hpp"

#include <queue>

#include "analysis/simplify/kept_rows.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail {
namespace {

using pull_in::CentredSet;
using pull_in::KeptRows;

// A bound on a row's factor, from when `kept` rows had been kept.
struct Candidate {
  double factor;
  int row;
  int kept;

  bool operator<(const Candidate& other) const {
    return factor != other.factor ? factor < other.factor : row > other.row;
  }
};

// Keeps adding the row with the largest factor, and returns the largest that is left. Factors only
// fall as rows are added, so an old bound is solved again only when it reaches the top.
double choose_rows(const CentredSet& set, const SimplifyGoal& goal, KeptRows& kept,
                   const Monitor& monitor) {
  // The largest factor that is still within the loss once the limits have been rounded down.
  const double enough = 1 / (1 / (1 + goal.loss) + 2 * set.limit_rounding);
  std::priority_queue<Candidate> queue;
  for (int i = 0; i < set.given.rows; ++i) {
    set.is_pinned(i) || goal.required[i] ? kept.add(i) : queue.push({HUGE_VAL, i, -1});
  }
  while (!queue.empty() && !monitor.interrupted()) {
    const Candidate top = queue.top();
    queue.pop();
    if (kept.has(top.row)) continue;
    if (top.kept != kept.count()) {
      const Candidate fresh{kept.bound(top.row, enough), top.row, kept.count()};
      if (fresh.factor == HUGE_VAL) kept.add(kept.blocker(top.row));
      queue.push(fresh);
    } else if (top.factor <= enough || kept.count() >= goal.max_rows) {
      return std::max(top.factor, 1.0);
    } else {
      kept.add(top.row);
    }
  }
  return 1;
}

// The kept rows, with each slack divided by the factor and each limit rounded down.
OwnedRows shrunk(const CentredSet& set, const KeptRows& kept, double factor) {
  const Inequalities& given = set.given;
  OwnedRows inner;
  for (int i = 0; i < given.rows; ++i) {
    if (!kept.has(i)) continue;
    double limit = given.h[i];
    if (factor > 1 && !set.is_pinned(i)) {
      Sum moved(set.slack[i] / factor);
      moved.add_dot(given.row(i), set.centre, given.columns);
      limit = std::min(limit, std::nextafter(moved.value(), -HUGE_VAL));
    }
    inner.H.insert(inner.H.end(), given.row(i), given.row(i) + given.columns);
    inner.h.push_back(limit);
    inner.source.push_back(i);
  }
  return inner;
}

// Whether every row of the set holds on `inner`: by its own copy there, or by its Farkas weights.
bool is_inside(const OwnedRows& inner, const CentredSet& set, const KeptRows& kept,
               Monitor& monitor) {
  const Inequalities& given = set.given;
  const int width = given.columns;
  const proof::Rows rows{inner.H.data(), inner.h.data(), static_cast<int>(inner.h.size()), width};
  std::vector<int> places(given.rows, -1);
  for (int place = 0; place < rows.count; ++place) places[inner.source[place]] = place;
  std::vector<double> memory(3 * static_cast<std::size_t>(width));
  proof::Combination combination(memory.data(), width);
  pull_in::Terms terms;
  for (int i = 0; i < given.rows; ++i) {
    if (!monitor.proceed(std::int64_t{width} * width)) return false;
    if (places[i] >= 0) {
      if (!(rows.h[places[i]] <= given.h[i])) return false;
      continue;
    }
    terms = kept.weights(i);
    for (proof::Term& term : terms) term.row = places[term.row];
    proof::combine_accurately(rows, given.row(i), terms.data(), static_cast<int>(terms.size()),
                              set.centre, combination);
    const double most = combination.level + set.residual_bound(i, combination);
    if (!(most + sum_rounding(1) * std::abs(most) <= set.slack[i] - set.slack_error[i]))
      return false;
  }
  return true;
}

// A loss at which `inner`, enlarged, holds the set. Each of its rows is one of the set's, so this
// is the largest ratio of their slacks, rounded up.
double proved_loss(const OwnedRows& inner, const CentredSet& set) {
  const Inequalities& given = set.given;
  double loss = 0;
  for (std::size_t place = 0; place < inner.h.size(); ++place) {
    const int i = inner.source[place];
    const double moved = given.h[i] - inner.h[place];
    if (moved == 0) continue;
    const Sum slack = accurate_slack(given.row(i), inner.h[place], set.centre, given.columns);
    const double least = slack.value() - slack.error();
    loss = std::max(loss, least > 0 ? moved / least * (1 + sum_rounding(3)) : HUGE_VAL);
  }
  return loss;
}

}  // namespace

Status simplify(const Inequalities& set, const double* centre, const SimplifyGoal& goal,
                Simplified& out, Monitor& monitor) {
  out = {};
  if (set.rows == 0) return Status::ok;
  const CentredSet centred(set, centre, monitor);
  if (centred.status != Status::ok) return centred.status;
  KeptRows kept(centred, monitor);
  const double factor = choose_rows(centred, goal, kept, monitor);
  out.inner = shrunk(centred, kept, factor);
  out.loss = proved_loss(out.inner, centred);
  const bool proved =
      is_inside(out.inner, centred, kept, monitor) &&
      (out.loss <= goal.loss || (kept.count() >= goal.max_rows && out.loss < HUGE_VAL));
  if (monitor.interrupted()) return Status::interrupted;
  return proved ? Status::ok : Status::numerical;
}

}  // namespace oinf::detail
