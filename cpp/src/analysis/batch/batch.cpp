#include "analysis/batch/batch.hpp"

#include <optional>

#include "core/model/validate.hpp"

namespace oinf::detail {

Problem Batch::problem(std::int64_t at) const {
  Problem found;
  found.sizes = sizes;
  const Strided* array = arrays.data();
  ProblemStore::for_each_array(sizes, [&](const double* Problem::* member, int /*count*/) {
    found.*member = array->data + at * array->step;
    ++array;
  });
  found.epsilon = epsilon.data[at * epsilon.step];
  found.vertices = vertices;
  found.vertex_count = vertex_count;
  return found;
}

namespace {

// Solves single systems of a batch on one thread, and reuses its memory between them.
class Worker {
 public:
  Worker(const Batch& batch, Results<std::int64_t> out, Monitor& monitor)
      : batch_(batch), out_(out), monitor_(monitor) {
    if (batch.listed.empty()) own_.emplace(batch.sizes, batch.vertex_count);
  }

  // job(prepared, workspace, monitor, value) returns a diagnosis.
  template <class Job>
  void solve(std::int64_t at, const Job& job) {
    std::int64_t value = -1;
    Status status = monitor_.proceed(10'000) ? Status::ok : Status::interrupted;
    if (own_ && status == Status::ok) {
      const Problem problem = batch_.problem(at);
      status = validate(problem).status;
      if (status == Status::ok) status = own_->assign(problem, workspace_, monitor_);
    }
    if (status == Status::ok)
      status = job(own_ ? *own_ : *batch_.listed[at], workspace_, monitor_, value).status;
    out_.values[at] = status == Status::ok ? value : -1;
    out_.status[at] = status;
  }

 private:
  const Batch& batch_;
  Results<std::int64_t> out_;
  Monitor& monitor_;
  Workspace workspace_;
  std::optional<Prepared> own_;
};

template <class Job>
bool one_by_one(const Batch& batch, Team team, Results<std::int64_t> out, const Job& job) {
  const std::int64_t grain = std::clamp<std::int64_t>(batch.count / (16LL * team.threads), 1, 128);
  return in_parallel(batch.count, grain, team, [&](Ranges& ranges) {
    Worker worker(batch, out, ranges.monitor);
    while (ranges.next()) {
      for (std::int64_t at = ranges.begin; at < ranges.end; ++at) worker.solve(at, job);
    }
  });
}

// Method 1's stopping tests for a range of systems, laid out for the SIMD kernels (see SumTest). A
// system that is invalid, has a one-sided limit, or whose last limited output is zero,
// gets a NaN budget, which leaves it to the scalar code.
class LaneTests {
 public:
  static constexpr int capacity = 1024;

  explicit LaneTests(const Batch& batch) : batch_(batch) {}

  void fill(std::int64_t begin, int count) {
    const auto [n, q, m, p] = batch_.sizes;
    const auto& [A, C, lower, upper, B, D, E, F, least, most, equilibrium] = batch_.arrays;
    const bool shared = lower.step == 0 && upper.step == 0 && batch_.epsilon.step == 0 &&
                        equilibrium.data == nullptr;
    for (int k = 0; k < count; ++k) {
      const std::int64_t at = begin + k;
      if (k == 0 || !shared) read_limits(batch_.problem(at));
      double total = norm_1(C.data + at * C.step, q * n);
      const double seen =
          q == 1 ? total : norm_1(C.data + at * C.step + std::ptrdiff_t{limited_} * n, n);
      if (m > 0) total += norm_1(B.data + at * B.step, n * m);
      if (D.data != nullptr) total += norm_1(D.data + at * D.step, q * m);
      if (equilibrium.data != nullptr)
        total += norm_1(equilibrium.data + at * equilibrium.step, n + m);
      positive[k] = 1 + gamma_ * (1 - epsilon_);
      negative[k] = gamma_ + (1 - epsilon_);
      budget[k] = seen > 0 && total <= largest_entry ? epsilon_ : NAN;
    }
  }

  alignas(Arena::alignment) std::array<double, capacity> positive{};
  alignas(Arena::alignment) std::array<double, capacity> negative{};
  alignas(Arena::alignment) std::array<double, capacity> budget{};

 private:
  void read_limits(const Problem& problem) {
    bool plain = problem.epsilon > 0 && problem.epsilon <= 1;
    bool limited = false;
    gamma_ = 1;
    for (int j = 0; j < problem.sizes.outputs; ++j) {
      if (!has_limit(problem, j, 1) && !has_limit(problem, j, -1)) continue;
      const double upper = rounded(limit_distance(problem, j, 1));
      const double lower = rounded(limit_distance(problem, j, -1));
      plain &=
          upper >= smallest_limit && lower >= smallest_limit && std::max(upper, lower) < no_limit;
      gamma_ = std::max(gamma_, std::max(upper, lower) / std::min(upper, lower));
      limited_ = j;
      limited = true;
    }
    epsilon_ = problem.sizes.inputs > 0 ? problem.epsilon : 1;
    if (!plain || !limited) epsilon_ = NAN;
  }

  const Batch& batch_;
  double gamma_ = 1;
  double epsilon_ = 1;
  int limited_ = 0;  // The last output that has limits.
};

}  // namespace

bool batch_index(const Batch& batch, const Settings& settings, Team team,
                 Results<std::int64_t> out) {
  return one_by_one(
      batch, team, out,
      [&](const Prepared& prepared, Workspace& workspace, Monitor& monitor, std::int64_t& value) {
        ExactResult result;
        const Diagnosis found =
            solve_exactly(prepared, settings, Goal::index, result, workspace, monitor);
        if (found.ok()) value = result.claim->index;
        return found;
      });
}

bool batch_lyapunov_bound(const Batch& batch, const LyapunovOptions& options, Team team,
                          Results<std::int64_t> out) {
  return one_by_one(
      batch, team, out,
      [&](const Prepared& prepared, Workspace& workspace, Monitor& monitor, std::int64_t& value) {
        LyapunovBound bound;
        const Diagnosis found = lyapunov_bound(prepared, options, bound, workspace, monitor);
        monitor.proceed(200'000);
        if (!(bound.horizon < 0x1p63)) return Diagnosis{Status::step_limit};
        value = static_cast<std::int64_t>(bound.horizon);
        return found;
      });
}

bool batch_power_series(const Batch& batch, SeriesMethod method, int max_steps, Team team,
                        Results<std::int64_t> out) {
  const auto scalar = [&](const Prepared& prepared, Workspace& workspace, Monitor& monitor,
                          std::int64_t& value) {
    SeriesBound bound;
    const Diagnosis found =
        power_series_bound(prepared, method, max_steps, bound, workspace, monitor);
    value = bound.horizon;
    return found;
  };
  const int n = batch.sizes.states;
  if (method != SeriesMethod::cayley_hamilton || !batch.listed.empty() ||
      batch.sizes.disturbances > 0 || n > max_lane_states) {
    return one_by_one(batch, team, out, scalar);
  }
  const std::size_t doubles =
      LaneTests::capacity * (series_fields + 4 * n) + 4 * n * (n + 1) * max_lanes;
  return in_parallel(batch.count, LaneTests::capacity, team, [&](Ranges& ranges) {
    Worker worker(batch, out, ranges.monitor);
    const auto tests = std::make_unique<LaneTests>(batch);
    const Buffer scratch(doubles * sizeof(double) + 2 * Arena::alignment);
    const Strided A = batch.arrays[0];
    std::vector<int> doubtful;
    while (ranges.next()) {
      const auto count = static_cast<int>(ranges.end - ranges.begin);
      tests->fill(ranges.begin, count);
      SeriesLanes job{n,
                      count,
                      {A.data + ranges.begin * A.step, A.step},
                      tests->positive.data(),
                      tests->negative.data(),
                      tests->budget.data(),
                      max_steps,
                      out.values + ranges.begin,
                      scratch.arena().take<double>(doubles)};
      lane_kernels().power_series(job);
      // Those in doubt are redone in double-double lanes, and what then remains by the scalar code.
      doubtful.clear();
      for (int k = 0; k < count; ++k) {
        if (job.horizons[k] == horizon_in_doubt && job.budget[k] > 0) doubtful.push_back(k);
      }
      job.systems = doubtful.data();
      job.count = static_cast<int>(doubtful.size());
      precise_lane_kernels().power_series(job);
      std::fill_n(out.status + ranges.begin, count, Status::ok);
      for (std::int64_t at = ranges.begin; at < ranges.end; ++at) {
        if (out.values[at] < 0) worker.solve(at, scalar);
      }
      ranges.monitor.proceed(std::int64_t{count} * n * n * (n + 10));
    }
  });
}

}  // namespace oinf::detail
