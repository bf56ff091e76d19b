// Whatever P a solve returns, its rate of decay is measured afresh from P - A' P A, and each
// quantity is rounded in the direction that raises the bound. So no guarantee rests on the solve.
#include "analysis/lyapunov/lyapunov.hpp"

#include <array>

#include "analysis/lyapunov/lyapunov_equation.hpp"
#include "analysis/lyapunov/superset.hpp"
#include "analysis/lyapunov/tolerances.hpp"
#include "core/search/enclosure.hpp"

namespace oinf::detail {
namespace {

// The scaled method tries the rates radius^exponent.
constexpr std::array exponents = {0.99, 0.95, 0.87, 0.75, 0.55, 0.25};

// A function V(z) = z' P z. The limits hold where V <= r1, V <= r2 on the admissible set, and each
// step multiplies V by at most sigma.
struct Candidate {
  Dense P;
  double gap = 0;  // 1 - sigma, which keeps its digits when sigma is near one.
  double r1 = 0;
  double r2 = 0;
  double error = 0;  // The relative error of a value of V.

  [[nodiscard]] bool valid() const { return gap > 0 && r1 > 0 && r2 < unlimited; }
  [[nodiscard]] double steps() const { return std::log(r1 / r2) / std::log1p(-gap); }
};

class Method {
 public:
  // `room` is each output's nearer limit, less the most that a disturbance can ever add.
  Method(Prober& prober, const Vector& room, const LyapunovOptions& options)
      : problem_(prober.problem()),
        model_(prober.model()),
        options_(options),
        superset_(prober, options),
        A_(dense(model_.A, model_.states, model_.states)),
        C_(dense(model_.C, model_.outputs, model_.states).array().colwise() / room.array()),
        T_(state_map(problem_, model_)),
        equation_(A_) {}

  Diagnosis run(LyapunovBound& bound, Monitor& monitor) {
    if (!(equation_.radius() < 1)) return {Status::numerical};
    Candidate best = options_.rate == Rate::scaled ? scaled(monitor) : published();
    if (monitor.interrupted()) return {Status::interrupted};
    if (!best.valid()) return {Status::numerical};
    best.r2 = superset_.largest(best.P, bound.enclosure) * (1 + best.error);
    if (!best.valid()) return {Status::numerical};
    if (options_.enclosure == Enclosure::given && !plausible(best)) {
      return {Status::invalid_option, "enclosure"};
    }
    bound.horizon = best.r2 > best.r1 ? std::floor(best.steps()) : 0;
    bound.r1 = best.r1;
    bound.r2 = best.r2;
    bound.sigma = 1 - best.gap;
    if (bound.P != nullptr) store(congruence(best.P, T_), bound.P);
    return {Status::ok};
  }

 private:
  // The levels and the rate of any P. The result is not valid unless V is shown to decrease.
  [[nodiscard]] Candidate measure(Dense P) const {
    const Cholesky root = cholesky(P);
    const Cholesky decrease = cholesky(equation_.decrease(P));
    if (!root.valid || !decrease.valid) return {};
    const double error = root.error + decrease.error + tolerance::level_rounding;
    const double gap = 1 / eigenvalues(congruence(P, decrease.inverse.transpose())).maxCoeff();
    const double room = problem_.sizes.inputs > 0 ? problem_.epsilon : 1;
    const double support = product(root.inverse, C_.transpose()).colwise().squaredNorm().maxCoeff();
    const double r2 = superset_.estimate(P);
    return {std::move(P), std::min(gap, 1.0) * (1 - error), room * room / support * (1 - error), r2,
            error};
  }

  // A right inverse of T whose range is orthogonal to the unobservable states.
  [[nodiscard]] Dense lift() const {
    if (!model_.whitened) return (T_.array() != 0).select(T_.cwiseInverse(), 0).transpose();
    Dense inverse = Dense::Zero(T_.cols(), T_.rows());
    for (int k = 0; k < model_.kept; ++k) {
      for (int i = 0; i < model_.states; ++i) {
        inverse(model_.state[k], i) = model_.T_inverse[k][i] / model_.weight[k];
      }
    }
    if (model_.states == model_.kept) return inverse;
    const Dense span = product(T_.transpose(), whitening(T_.transpose(), 0).basis);
    return product(span, product(span.transpose(), inverse));
  }

  [[nodiscard]] Dense given_weight() const {
    const int n = problem_.sizes.states;
    return options_.Q != nullptr ? dense(options_.Q, n, n) : Dense::Identity(n, n);
  }

  // The paper's P, with the rate of its theorem or of its algorithm as printed.
  [[nodiscard]] Candidate published() const {
    const Dense Q = given_weight();
    Candidate found = measure(equation_.solve_accurately(congruence(Q, lift())));
    if (!found.valid()) return found;
    if (options_.rate == Rate::spectral) {
      found.gap = (1 - equation_.radius()) * (1 + equation_.radius());
    } else {
      const double gap =
          eigenvalues(Q).minCoeff() / eigenvalues(congruence(found.P, T_)).maxCoeff();
      found.gap = std::min(found.gap, gap);
    }
    return found;
  }

  // Solves for A / rate at several rates, and keeps the best. The default Q is C' C, which shapes
  // the inner level set to the limits, plus a little of the superset's form to keep P well
  // conditioned.
  Candidate scaled(Monitor& monitor) const {
    const Eigen::Index n = A_.rows();
    Dense Q;
    if (options_.Q != nullptr) {
      Q = congruence(given_weight(), lift());
    } else {
      Q = product(C_.transpose(), C_) + tolerance::superset_weight * superset_.weight();
    }
    Candidate best;
    for (const double exponent : exponents) {
      if (!monitor.proceed(200 * n * n * n)) break;
      const double rate = std::pow(std::max(equation_.radius(), tolerance::least_radius), exponent);
      Candidate found = measure(equation_.solve(Q, rate));
      if (found.valid() && (!best.valid() || found.steps() < best.steps())) best = std::move(found);
    }
    return best.valid() ? best : measure(equation_.solve_accurately(Q));
  }

  // A spot check of the caller's superset: admissible points, found by simulation, must be in it.
  [[nodiscard]] bool plausible(const Candidate& found) const {
    const Dense& starts = superset_.basis();
    const auto level = [&](const Dense& z) -> Vector {
      return product(found.P, z).cwiseProduct(z).colwise().sum();
    };
    const Vector initial = level(starts);
    Vector peak = Vector::Zero(starts.cols());
    Dense z = starts;
    for (int step = 0; step < 1000; ++step, z = product(A_, z)) {
      peak = peak.cwiseMax(product(C_, z).cwiseAbs().colwise().maxCoeff().transpose());
    }
    peak = peak.cwiseMax((level(z) / found.r1).cwiseSqrt());
    return (initial.array() <= found.r2 * (1 + tolerance::vertex_error) * peak.array().square())
        .all();
  }

  const Problem& problem_;
  const Model& model_;
  const LyapunovOptions& options_;
  Superset superset_;
  Dense A_;
  Dense C_;  // Each row is divided by its output's room.
  Dense T_;  // z = T x.
  LyapunovEquation equation_;
};

Diagnosis bound_model(const Problem& problem, const Model& model, const LyapunovOptions& options,
                      LyapunovBound& bound, Arena arena, Monitor& monitor) {
  Stepper stepper(arena, problem.sizes);
  Prober prober(arena, problem.sizes, max_bounding_steps, row_format(problem, model));
  if (!arena.fits()) return {Status::workspace_full};
  const Diagnosis settled = stepper.run_out(problem, model, max_bounding_steps, monitor);
  if (!settled.ok()) return settled;
  if (model.states == 0) {
    bound = {0, 0, 0, 0, Enclosure::ellipsoid, bound.P};
    if (bound.P != nullptr) std::fill_n(bound.P, problem.sizes.states * problem.sizes.states, 0.0);
    return {Status::ok};
  }
  Vector room(model.outputs);
  for (int j = 0; j < model.outputs; ++j)
    room[j] = std::min(stepper.room(j, 1), stepper.room(j, -1));
  prober.start(problem, model, {Settings().tol, max_bounding_steps}, monitor);
  if (!prober.ok()) return prober.diagnosis();
  Method method(prober, room, options);
  const Diagnosis found = prober.ok() ? method.run(bound, monitor) : Diagnosis{};
  return prober.ok() ? found : prober.diagnosis();
}

}  // namespace

Diagnosis lyapunov_bound(const Prepared& prepared, const LyapunovOptions& options,
                         LyapunovBound& bound, Workspace& workspace, Monitor& monitor) {
  return workspace.climb(prepared.problem(), prepared.model(), [&](Ladder& ladder) {
    ladder.top = Precision::whitened;
    return climb(ladder, monitor, [&](const Model& model, Precision /*rung*/, Arena arena) {
      return bound_model(ladder.problem, model, options, bound, arena, monitor);
    });
  });
}

}  // namespace oinf::detail
