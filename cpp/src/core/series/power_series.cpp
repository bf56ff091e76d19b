#include "core/series/power_series.hpp"

#include <optional>
#include <utility>

#include "core/base/decay.hpp"
#include "core/search/enclosure.hpp"
#include "core/series/expansion.hpp"
#include "core/series/optimal.hpp"
#include "core/series/series_tests.hpp"

namespace oinf::detail {
namespace {

class Series {
 public:
  Series(Arena& arena, const Sizes& sizes)
      : upper(arena.take<double>(sizes.outputs)),
        lower(arena.take<double>(sizes.outputs)),
        power_(arena, sizes.states, padded(max_width(sizes))),
        jump_(arena, sizes.states, padded(max_width(sizes))),
        product_(arena, sizes.states, padded(max_width(sizes))),
        weight_(arena.take<double>(sizes.states)) {}

  template <class Test>
  Status run(const Problem& problem, const Model& model, Test& test, bool strided, int max_steps,
             SeriesBound& bound, Arena scratch, Monitor& monitor) {
    scratch_ = scratch;
    monitor_ = &monitor;
    bound_ = &bound;
    last_ = max_steps;
    found_ = false;
    if (strided) try_strides(model, test);

    // The paper expands the whole of A. If that fails, as it does when a hidden mode is unstable,
    // the observable part is expanded instead.
    const int n = problem.sizes.states;
    Status status = Status::numerical;
    if (load_whole(problem, model)) status = try_exactly(power_, n, test);
    if (status != Status::ok && model.states < n) status = try_exactly(model.A, model.states, test);
    if (monitor.interrupted()) return Status::interrupted;
    return found_ ? Status::ok : status;
  }

  // Bounds on each output over O_k, where k is `bounding_step`. They stand in for missing limits.
  double* upper;
  double* lower;
  int bounding_step = 0;

 private:
  // Puts the whole of A in power_, scaled exactly by the model's weights. True if it is stable.
  bool load_whole(const Problem& problem, const Model& model) {
    const int n = problem.sizes.states;
    power_.stride = padded(n);
    power_.clear(n);
    std::fill_n(weight_, n, 0.0);
    for (int i = 0; i < model.kept; ++i) weight_[model.state[i]] = model.weight[i];
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < n; ++k) {
        // A is block triangular in the kept and the dropped states, so the coupling between them
        // does not enter its characteristic polynomial.
        if ((weight_[i] > 0) != (weight_[k] > 0)) continue;
        power_[i][k] = problem.A[i * n + k] * (weight_[i] > 0 ? weight_[i] / weight_[k] : 1);
      }
    }
    if (model.states == n) return true;
    std::fill_n(weight_, n, 1.0);
    return measure_decay(power_, n, weight_, nullptr, scratch_, *monitor_).stable;
  }

  // Expands A itself: in doubles, and again in double-double if rounding could change the horizon.
  template <class Test>
  Status try_exactly(Matrix<double> A, int n, Test& test) {
    const Status status = attempt<double>(A, n, 1, last_, 0, Doubt::give_up, test);
    if (status != Status::numerical) return status;
    return attempt<DoubleDouble>(A, n, 1, last_, 0, Doubt::round_up, test);
  }

  // Expands A^stride for every stride up to 16, and then for eight strides in each doubling.
  template <class Test>
  void try_strides(const Model& model, Test& test) {
    const int n = model.states;
    const auto multiply = [&](Matrix<double>& left, Matrix<double> right) {
      kernels().multiply(left.data, right.data, nullptr, n, n, model.stride(), product_.data);
      std::swap(left, product_);
    };
    power_.stride = jump_.stride = product_.stride = model.stride();
    std::copy_n(model.A.data, n * model.A.stride, power_.data);
    std::copy_n(model.A.data, n * model.A.stride, jump_.data);
    const double inexact = machine_epsilon * model.decay.peak_norm * model.decay.peak_norm;
    for (std::int64_t stride = 2, jump = 1; stride * n - 1 <= last_; stride += jump) {
      multiply(power_, jump_);
      // Each stride gets a limited number of steps: if it needs more, a longer one does as well.
      const auto last =
          static_cast<int>(std::min<std::int64_t>((last_ + 1LL) / stride - 1, 200 + 50 * n));
      if (attempt<double>(power_, n, static_cast<int>(stride), last,
                          inexact * static_cast<double>(stride), Doubt::round_up,
                          test) == Status::interrupted) {
        return;
      }
      if (stride == 16 * jump) {
        multiply(jump_, jump_);
        jump *= 2;
      }
    }
  }

  template <class Number, class Test>
  Status attempt(Matrix<double> A, int n, int stride, int last, double inexact, Doubt doubt,
                 Test& test) {
    Arena arena = scratch_;
    Expansion<Number> expansion(arena, n);
    for (int i = 0; i < n; ++i) std::copy_n(A[i], n, expansion.A[i]);
    // The bound on a missing side holds at step i only if the limits hold through step
    // i + bounding_step, so the horizon must reach that far past the last weighted step.
    const int first = n - 1 + bounding_step / stride;
    int horizon = 0;
    test.restart(stride);
    const Status status = expansion.run(test, {first, last}, inexact, doubt, *monitor_, horizon);
    if (status != Status::ok) return status;
    bound_->reset(stride * (horizon + 1) - 1, stride, n);
    for (int i = 0; i < n; ++i) bound_->add(i, rounded(expansion.beta[i]));
    last_ = bound_->horizon;
    found_ = true;
    return status;
  }

  Matrix<double> power_;
  Matrix<double> jump_;
  Matrix<double> product_;
  double* weight_;
  Arena scratch_;
  Monitor* monitor_ = nullptr;
  SeriesBound* bound_ = nullptr;
  int last_ = 0;  // The largest horizon that would match or improve the best so far.
  bool found_ = false;
};

// Gamma: the largest ratio between an output's two limits. A missing limit is replaced by the
// output's bound on that side, times `widen`.
DoubleDouble asymmetry(const Problem& problem, const Model& model, const Series& series,
                       double widen) {
  DoubleDouble gamma = 1.0;
  for (int j = 0; j < model.outputs && !model.symmetric; ++j) {
    const int near = model.upper[j] <= -model.lower[j] ? 1 : -1;
    const DoubleDouble least = limit_distance(problem, model.output[j], near);
    const DoubleDouble most =
        model.limit(j, -near) < unlimited
            ? limit_distance(problem, model.output[j], -near)
            : (near > 0 ? -series.lower[j] : series.upper[j]) * model.unit[j] * widen;
    const DoubleDouble ratio = most / least;
    if (rounded(ratio - gamma) > 0) gamma = ratio;
  }
  return gamma;
}

std::uint64_t testing_bytes(const Sizes& sizes, bool polytope) {
  return (sizes.disturbances > 0 ? bytes_for<TightenedTest>(sizes, polytope) : 0) +
         std::max(bytes_for<Expansion<DoubleDouble>>(sizes.states),
                  decay_bytes(sizes.states, padded(sizes.states)));
}

// Finds the plain or the strided bound. Sets `target` if the optimal expansion is to follow.
Diagnosis expand(const Problem& problem, const Model& model, const SeriesJob& job,
                 SeriesBound& bound, std::optional<Target>& target, Arena scratch,
                 Monitor& monitor) {
  const bool strided = job.method != SeriesMethod::cayley_hamilton;
  const int max_steps = job.max_steps;
  Series series(scratch, problem.sizes);
  const bool polytope = problem.has_vertices();
  if (scratch.remaining() + Arena::alignment < testing_bytes(problem.sizes, polytope))
    return {Status::workspace_full};
  std::copy_n(model.upper, model.outputs, series.upper);
  std::copy_n(model.lower, model.outputs, series.lower);
  if (model.one_sided && model.states > 0) {
    Arena arena = scratch;
    const int steps = std::min(max_steps, max_bounding_steps);
    Prober prober(arena, problem.sizes, steps, row_format(problem, model));
    if (!arena.fits()) return {Status::workspace_full};
    prober.start(problem, model, {Settings().tol, steps}, monitor);
    if (prober.ok()) series.bounding_step = bound_missing_sides(prober, series.upper, series.lower);
    if (!prober.ok()) return prober.diagnosis();
  }

  if (problem.sizes.disturbances > 0) {
    TightenedTest tightened(scratch, problem.sizes, polytope);
    const Diagnosis room =
        tightened.start(problem, model, series.upper, series.lower, max_steps, monitor);
    if (!room.ok()) return room;
    if (model.states > 0)
      return {series.run(problem, model, tightened, strided, max_steps, bound, scratch, monitor)};
  }
  if (model.states == 0) {
    bound.reset(0, 1, 0);
    return {Status::ok};
  }
  const DoubleDouble gamma = asymmetry(problem, model, series, 1);
  const double epsilon = problem.sizes.inputs > 0 ? problem.epsilon : 1;
  if (job.method == SeriesMethod::optimal) {
    // The sharp test keeps the steady output within 1 - epsilon of each limit. The bounds that
    // replace missing limits have no such margin, so they are widened to give it.
    const double widen = epsilon < 1 ? 1 / (1 - epsilon) : 1;
    const SumTest sharp = SumTest::sharp(asymmetry(problem, model, series, widen), epsilon);
    target = {rounded(sharp.negative / sharp.budget), series.bounding_step};
  }
  SumTest test = strided ? SumTest::sharp(gamma, epsilon) : SumTest::published(gamma, epsilon);
  return {series.run(problem, model, test, strided, max_steps, bound, scratch, monitor)};
}

}  // namespace

std::uint64_t power_series_bytes(const Sizes& sizes, bool polytope, int bounding_steps) {
  const RowFormat format = row_format(sizes, false, false);
  return bytes_for<Series>(sizes) +
         std::max(testing_bytes(sizes, polytope), bytes_for<Prober>(sizes, bounding_steps, format));
}

Diagnosis power_series_bound(Ladder& ladder, const SeriesJob& job, SeriesBound& bound,
                             Monitor& monitor) {
  ladder.top = Precision::whitened;
  return climb(ladder, monitor, [&](const Model& model, Precision /*rung*/, Arena scratch) {
    std::optional<Target> target;
    const Diagnosis found = expand(ladder.problem, model, job, bound, target, scratch, monitor);
    if (!target || found.status == Status::interrupted) return found;
    SeriesJob rest = job;
    if (found.ok()) rest.max_steps = bound.horizon - 1;
    const Status best = expand_optimally(ladder, model, *target, rest, bound, scratch, monitor);
    const bool stopped = best == Status::interrupted || best == Status::budget_exhausted ||
                         (best == Status::workspace_full && ladder.can_grow);
    return best == Status::ok || stopped ? Diagnosis{best} : found;
  });
}

}  // namespace oinf::detail
