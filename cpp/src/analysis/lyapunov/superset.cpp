#include "analysis/lyapunov/superset.hpp"

#include "analysis/lyapunov/tolerances.hpp"
#include "core/search/enclosure.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail {
namespace {

// The most states for which all 2^n corners are visited: by default, and if the caller asks for
// vertices. 2^12 corners cost about as much as the LPs of a box.
constexpr int cheap_corners = 12;
constexpr int most_corners = 24;

}  // namespace

Dense state_map(const Problem& problem, const Model& model) {
  Dense T = Dense::Zero(model.states, problem.sizes.states);
  for (int k = 0; k < model.kept; ++k) {
    if (!model.whitened) T(k, model.state[k]) = model.weight[k];
    for (int i = 0; i < model.states && model.whitened; ++i) {
      T(i, model.state[k]) = model.T[i][k] * model.weight[k];
    }
  }
  return T;
}

Superset::Superset(Prober& prober, const LyapunovOptions& options)
    : prober_(prober),
      model_(prober.model()),
      enclosure_(options.enclosure),
      upper_(model_.outputs),
      lower_(model_.outputs) {
  const int n = model_.states;
  step_ = std::max(n - 1, bound_missing_sides(prober, upper_.data(), lower_.data()));
  if (model_.gains > 0) steady_share_ = model_.one_sided ? 1 : 1 - prober.problem().epsilon;
  if (prober.ok()) stack_rows();
  if (!prober.ok()) return;

  const int corners = enclosure_ == Enclosure::vertices ? most_corners : cheap_corners;
  parallelotope_ = rows_.rows() == n && !model_.one_sided && n <= corners &&
                   (enclosure_ == Enclosure::vertices || enclosure_ == Enclosure::automatic);
  if (parallelotope_) {
    enclosure_ = Enclosure::vertices;
  } else if (enclosure_ == Enclosure::vertices) {
    enumerate(options);
  } else if (enclosure_ == Enclosure::given) {
    take_points(options);
  }
}

void Superset::stack_rows() {
  const int n = model_.states;
  const int q = model_.outputs;
  Vector row(model_.width());
  for (; prober_.extend(step_); step_ = std::min(2 * step_ + 1, prober_.last_step())) {
    rows_.resize(Eigen::Index{step_ + 1} * q, n);
    for (int at = 0; at < rows_.rows(); ++at) {
      const int j = at % q;
      prober_.load(j, at / q, row.data());
      const double most =
          std::max(upper_[j] - steady_share_ * lower_[j], steady_share_ * upper_[j] - lower_[j]);
      rows_.row(at) = row.head(n) / most;
    }
    const Whitening white = whitening(rows_, 1 / tolerance::stacked_condition);
    if (white.rank == n) {
      basis_ = white.basis;
      // Householder QR perturbs the rows by about rows * n roundings, and making them does no more.
      // A quadratic form doubles the sum of the two.
      error_ = 4 * n * sum_rounding(static_cast<int>(rows_.rows())) * white.condition;
      prober_.enforce_through(step_);
      return;
    }
    // A model that is only scaled is whitened before more steps are tried. Past the step at which
    // the powers of A contract, more rows cannot improve the condition number.
    if (!model_.whitened || step_ > model_.decay.horizon) prober_.fail({Status::numerical});
    if (step_ >= prober_.last_step()) prober_.fail_at_step_limit();
  }
}

void Superset::enumerate(const LyapunovOptions& options) {
  if (!options.enumerate) return prober_.fail({Status::bound_unavailable, "enclosure"});
  const int width = model_.width();
  std::vector<double> H;
  std::vector<double> h;
  Vector row(width);
  for (int step = prober_.problem().sizes.inputs > 0 ? -1 : 0; step <= step_; ++step) {
    for (int j = 0; j < model_.outputs; ++j) {
      prober_.load(j, step, row.data());
      for (const int side : {1, -1}) {
        if (model_.limit(j, side) >= unlimited) continue;
        h.push_back(prober_.bound({j, side}, step));
        for (const double entry : row) H.push_back(side * entry);
      }
    }
  }
  const std::vector<double> vertices = options.enumerate(H, h);
  const auto count = static_cast<Eigen::Index>(vertices.size() / width);
  points_ = dense(vertices.data(), count, width).leftCols(model_.states).transpose();
  error_ += tolerance::vertex_error;
}

void Superset::take_points(const LyapunovOptions& options) {
  const Problem& problem = prober_.problem();
  const int n = problem.sizes.states;
  const int m = problem.sizes.inputs;
  Dense map(model_.states, n + m);
  map.leftCols(n) = state_map(problem, model_);
  map.rightCols(m) = -dense(model_.Z, model_.states, m);
  Dense points = dense(options.points, options.point_count, n + m).transpose();
  if (problem.equilibrium != nullptr)
    points.colwise() -= dense(problem.equilibrium, n + m, 1).col(0);
  points_ = accurate_product(map, points);
  if (problem.sizes.disturbances > 0)
    points_.colwise() -= dense(model_.Z, model_.states, m + 1).col(m);
}

// With one output, z is a linear function of y(0), ..., y(n - 1), each less the steady output. V is
// convex, so it is largest at a corner of their box. The corners are visited in Gray code order,
// which changes one coordinate at a time.
double Superset::over_corners(const Dense& P) const {
  const Eigen::Index n = rows_.rows();
  const double upper = upper_[0];
  const double lower = lower_[0];
  const double scale = std::max(upper - steady_share_ * lower, steady_share_ * upper - lower);
  const Dense inverse = product(basis_, product(rows_, basis_).transpose()) / scale;
  const Dense form = congruence(P, inverse);
  double most = 0;
  for (const double steady : {steady_share_ * upper, steady_share_ * lower}) {
    Vector corner = Vector::Constant(n, upper - steady);
    Vector image = product(form, corner);
    for (std::uint32_t count = 1;; ++count) {
      most = std::max(most, corner.dot(image));
      int k = 0;  // The bit that changes next in a Gray code.
      for (std::uint32_t rest = count; rest % 2 == 0; rest /= 2) ++k;
      if (k == n) break;
      const double moved = (corner[k] == upper - steady ? lower : upper) - steady;
      image += (moved - corner[k]) * form.col(k);
      corner[k] = moved;
    }
    if (steady_share_ == 0 || model_.symmetric) break;
  }
  // Each of the 2^n updates adds up to four roundings to the image.
  return most * (1 + std::ldexp(4 * machine_epsilon, static_cast<int>(n)));
}

// Bounds V by a box that is fitted with LPs. Along its axes, V is a plain sum of squares. Among
// such axes it takes those that are also orthogonal in the whitened coordinates.
double Superset::over_box(const Dense& P) {
  const Cholesky root = cholesky(P);
  Dense axes;
  const Dense half = product(root.factor.transpose(), basis_);
  eigenvalues(product(half, half.transpose()), &axes);
  const Dense directions = product(root.factor, axes);
  Vector direction = Vector::Zero(model_.width());
  double sum = 0;
  for (Eigen::Index k = 0; k < directions.cols(); ++k) {
    double extent = 0;
    for (const double side : {1.0, -1.0}) {
      direction.head(model_.states) = side * directions.col(k);
      extent = std::max(extent, prober_.maximum(direction.data()));
      if (model_.symmetric) break;
    }
    sum += extent * extent;
  }
  return sum;
}

double Superset::estimate(const Dense& P) const {
  double value = 0;
  if (parallelotope_) {
    value = over_corners(P);
  } else if (points_.size() > 0) {
    value = product(P, points_).cwiseProduct(points_).colwise().sum().maxCoeff();
  } else {
    value = static_cast<double>(rows_.rows()) * eigenvalues(congruence(P, basis_)).maxCoeff();
  }
  return value * (1 + error_);
}

double Superset::largest(const Dense& P, Enclosure& used) {
  used = enclosure_;
  if (enclosure_ != Enclosure::box && enclosure_ != Enclosure::automatic) return estimate(P);
  const double box = over_box(P) * (1 + error_);
  const double ellipsoid = enclosure_ == Enclosure::box ? box : estimate(P);
  used = box <= ellipsoid ? Enclosure::box : Enclosure::ellipsoid;
  return std::min(box, ellipsoid);
}

}  // namespace oinf::detail
