// Takes a frame into the affine hull of a flat set, one equation at a time.
//
// Each equation is solved for one coordinate of t. Unlike an orthogonal basis, that keeps the zeros
// of a sparse set exact.
#include "analysis/geometry/check.hpp"

namespace oinf::detail {

using geometry::flat_noises;
using geometry::least_ratio;

// Finds a row whose slack is no larger than its rounding error at the far ends of the set.
Frame::Tight Frame::unresolved_row() const {
  if (row_error == 0) return {};
  const Vector extents =
      product(basis.cwiseAbs(), chords().cwiseMin(geometry::distant * slack.minCoeff()));
  const Vector at_ends =
      2 * machine_epsilon * product(H_.cwiseAbs(), extents).cwiseQuotient(length_);
  int row = 0;
  const double most = at_ends.cwiseQuotient(slack).maxCoeff(&row);
  return flat_noises * most > 1 ? Tight{row, slack[row]} : Tight{};
}

// Adds the tight row as an equation, along with any pairs of opposite rows that touch the centre.
void Frame::restrict_to(Tight tight) {
  std::vector<Tight> pairs = opposite_pairs();
  shape = Shape::flat;
  const Vector before = on_hull_.rowwise().norm();
  // A row that is parallel to the hull already would fix a coordinate by its rounding error alone.
  const bool implied = !equations_.empty() && tilt_of(tight.row) <= least_ratio;
  if (!implied) add_equation(tight);
  // The most independent pair goes next. One that is nearly implied is left to a later pass.
  const auto independence = [&](const Tight& pair) {
    return tilt_of(pair.row) <= least_ratio ? 0 : on_hull_.row(pair.row).norm() / before[pair.row];
  };
  while (!pairs.empty()) {
    const auto next = std::max_element(pairs.begin(), pairs.end(), [&](auto& a, auto& b) {
      return independence(a) < independence(b);
    });
    if (!(independence(*next) > geometry::faint_entry)) break;
    add_equation(*next);
    pairs.erase(next);
  }
  length_.setOnes();
  move_centre(Vector::Zero(centre.size()));
  remove_constant_rows(implied ? tight.row : -1);
}

// The sine between a row and the hull.
double Frame::tilt_of(int i) const {
  return on_hull_.row(i).norm() / H_.row(i).cwiseProduct(units.transpose()).norm();
}

// Most equations are written as two opposite rows, and those need no LP.
std::vector<Frame::Tight> Frame::opposite_pairs() const {
  std::vector<int> touched;
  for (int i = 0; i < count(); ++i) {
    if (std::abs(slack[i]) <= flat_noises * noise[i]) touched.push_back(i);
  }
  std::vector<Tight> found;
  // Beyond this many, comparing each two would cost more than the LPs.
  if (static_cast<int>(touched.size()) > 8 * width()) return found;
  for (const int i : touched) {
    for (const int j : touched) {
      if (j <= i || H_.row(i) != -H_.row(j)) continue;
      found.push_back({i, (slack[i] + slack[j]) / 2});
      break;
    }
  }
  return found;
}

void Frame::add_equation(Tight tight) {
  const int i = tight.row;
  const Vector given = H_.row(i);
  const Vector row = on_hull_.row(i);
  Eigen::Index pivot = 0;
  const double largest = row.cwiseAbs().maxCoeff(&pivot);

  // The equation lies midway between the opposing rows, or at the given limit if that is within the
  // noise of it.
  const double margin = std::abs(tight.slack) > noise[i] ? tight.slack * length_[i] : 0;
  const double doubt = (noise[i] + std::abs(tight.slack)) * length_[i];
  equations_.push_back({given, h_[i] - margin, hull.col(pivot) / row[pivot]});
  hull_error += (doubt / largest) * hull.col(pivot).cwiseAbs();
  // Every row that the solved coordinate enters inherits the doubt in its value.
  error_ += (doubt / largest) * on_hull_.col(pivot).cwiseAbs();

  for (Dense* matrix : {&hull, &on_hull_}) {
    const Vector solved = matrix->col(pivot);
    for (Eigen::Index k = 0; k < row.size(); ++k) {
      if (row[k] == 0) continue;
      for (Eigen::Index j = 0; j < solved.size(); ++j) {
        const double change = solved[j] * (row[k] / row[pivot]);
        double& entry = (*matrix)(j, k);
        entry = unless_cancelled(entry - change, std::abs(entry) + std::abs(change));
      }
    }
    matrix->col(pivot) = matrix->col(row.size() - 1).eval();
    matrix->conservativeResize(Eigen::NoChange, row.size() - 1);
  }
}

// A row that is constant on the hull is an equality, or limits nothing, or empties the set.
void Frame::remove_constant_rows(int implied) {
  const double distance = centre.cwiseQuotient(units).stableNorm();
  std::vector<int> varying;
  int broken = -1;
  for (int i = 0; i < count(); ++i) {
    const double tilt = on_hull_.row(i).norm();
    const bool touched = std::abs(slack[i]) <= flat_noises * (noise[i] + tilt * distance);
    if (i == implied || (touched && tilt_of(i) <= least_ratio)) {
      equalities.push_back(source[i]);
      tilt_ = std::max(tilt_, tilt_of(i));
    } else if (tilt > 0) {
      varying.push_back(i);
    } else if (slack[i] < 0) {
      broken = source[i];
      // Its tilt was taken as zero. If that tilt could close the gap, the verdict is in doubt.
      const double lost = accurate_product(H_.row(i), hull).norm();
      if (-slack[i] <= flat_noises * lost * distance) status = Status::numerical;
    } else {
      constants.push_back(source[i]);
    }
  }
  std::sort(equalities.begin(), equalities.end());
  if (broken >= 0) {
    shape = Shape::empty;
    source = equalities;
    source.push_back(broken);
    return;
  }
  H_ = H_(varying, Eigen::all).eval();
  on_hull_ = on_hull_(varying, Eigen::all).eval();
  h_ = h_(varying).eval();
  error_ = error_(varying).eval();
  for (int& i : varying) i = source[i];
  source = std::move(varying);
}

// Rows inherit the doubt of the equations, which can grow until it excuses anything. So the rows
// that were set aside are tested once more, with only the errors that they came with.
bool Frame::holds_centre(const Inequalities& set) const {
  double excess = 0;
  double error = 0;
  for (const auto* ids : {&equalities, &constants}) {
    for (const int i : *ids) {
      const double length = Eigen::Map<const Vector>(set.row(i), set.columns).cwiseAbs().dot(units);
      const double left = accurate_slack(set.row(i), set.h[i], centre.data(), set.columns).value();
      excess = std::max(excess, -left / length);
      if (set.error != nullptr) error = std::max(error, set.error[i] / length);
    }
  }
  // A centre that is the origin but for rounding has the errors of the moves that led to it.
  double distance = centre.cwiseQuotient(units).cwiseAbs().maxCoeff();
  if (count() > 0) distance += least_ratio * slack.minCoeff() * turn.cwiseAbs().maxCoeff();
  return excess <= flat_noises * (machine_epsilon * distance + error) / least_ratio;
}

// A row that is nearly parallel to an equation cuts the hull at a place that rounding decides.
// False if that puts the hull, or a row near the centre, in serious doubt.
bool Frame::is_located(const Inequalities& set) const {
  // A computed set may have errors far above its own size, as a difference that has cancelled does.
  if (set.error != nullptr && norm_max(set.error, set.rows) > 0) return true;
  double size = centre.cwiseQuotient(units).cwiseAbs().maxCoeff();
  double doubt = hull_error.cwiseQuotient(units).maxCoeff();
  if (count() > 0) {
    const Dense axes = (units.cwiseInverse().asDiagonal() * basis).cwiseAbs();
    size += axes.maxCoeff() * slack.minCoeff();
    for (int i = 0; i < count(); ++i) {
      if (slack[i] >= geometry::shaping_noises * noise[i]) continue;
      doubt = std::max(doubt, noise[i] * (axes * rows.row(i).cwiseAbs().transpose()).maxCoeff());
    }
  }
  return doubt <= geometry::agreement * size;
}

// Rows that are all at their limits at one point stay there, over the whole set, if a sum of them
// with positive weights is zero. So minus their plain sum must be a sum with no negative weight.
bool Frame::hull_is_proved(const Inequalities& set, Resolution resolution, Monitor& monitor) const {
  std::vector<int> ids = equalities;
  if (resolution == Resolution::at_vertices)
    ids.insert(ids.end(), constants.begin(), constants.end());
  RowMajor normals(ids.size(), set.columns);
  HeapProgram program(set.columns, normals.rows(), 0);
  for (Eigen::Index i = 0; i < normals.rows(); ++i) {
    normals.row(i) =
        (dense(set.row(ids[i]), 1, set.columns) * units.asDiagonal()).stableNormalized();
    program.append(normals.row(i).data(), 0);
  }
  const auto tight = static_cast<Eigen::Index>(equalities.size());
  const Vector target = -normals.topRows(tight).colwise().mean();
  const proof::Rows cone{normals.data(), nullptr, static_cast<int>(ids.size()), set.columns};
  std::vector<proof::Term> weights;
  const auto cancels = [&] {
    double total = 1;
    for (const proof::Term& term : weights) total += term.weight;
    return cone_residual(cone, target.data(), weights) <=
           geometry::conflict_tolerance * std::min(total, geometry::distant);
  };
  return cancels() || program.solve(target.data(), Stop::at(1), monitor, [&](const Bracket&) {
    weights.clear();
    for (int k = 0; k < set.columns; ++k) {
      if (program.member(k) >= 0 && program.weight(k) > 0)
        weights.push_back({program.member(k), program.weight(k)});
    }
    return cancels();
  });
}

}  // namespace oinf::detail
