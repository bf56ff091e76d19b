#include "analysis/geometry/thin.hpp"

#include <random>
#include <utility>

#include "analysis/geometry/profile.hpp"

namespace oinf::detail {
namespace {

using geometry::cancellation;
using geometry::conflict_tolerance;

// Rounding tilts the sides that run along a ray, until they multiply or meet far away. This makes a
// row parallel to the rays that it nearly follows. False if it crosses one, as such a far end does.
bool align_with_rays(Vector& row, const Dense& rays) {
  const Vector rates = product(rays.transpose(), row) / row.norm();
  std::vector<int> parallel;
  for (int j = 0; j < rates.size(); ++j) {
    if (rates[j] > geometry::shallow) return false;
    if (rates[j] > -geometry::agreement && !rays.col(j).isZero(0)) parallel.push_back(j);
  }
  if (parallel.empty()) return true;
  const Dense span = whitening(rays(Eigen::all, parallel).transpose(), geometry::shallow).span;
  row -= product(span, product(span.transpose(), row));
  return true;
}

class Closure {
 public:
  Closure(const Inequalities& set, const Frame& frame, const Dense& M, const Vector& offset,
          double tol, const ImageMethod& method, Monitor& monitor)
      : set_(set),
        frame_(frame),
        M_(M),
        offset_(offset),
        tol_(tol),
        method_(method),
        monitor_(monitor),
        size_(static_cast<int>(M.rows())),
        profile_(set, frame, M, offset, monitor) {}

  Status run(const OwnedRows* plain, OwnedRows& out) {
    if (profile_.box.size() == 0) return profile_.status;
    // Nearly parallel facets of an unbounded set could meet far out, however they were widened.
    const bool resolved = profile_.rays.cols() == 0 && thickness_is_resolved(conflict_tolerance) &&
                          !has_many_closing_rows();
    const Status status = describe(resolved, plain, out);
    // Facets can be too nearly parallel to an equation of the set. Slabs never are.
    return status == Status::numerical && resolved ? describe(false, plain, out) : status;
  }

 private:
  // `resolved` says that a thin image keeps its facets, where otherwise it gets slabs.
  Status describe(bool resolved, const OwnedRows* plain, OwnedRows& out) {
    const auto rank = static_cast<int>(profile_.widths.size());
    const bool bounded = profile_.rays.cols() == 0;
    rows_ = {};
    // Closing early loses nothing while the facets are kept. Without them it loses the thickness,
    // so the cut is then where that equals the error of leaving the ends open.
    const double length = profile_.length;
    const double cut = std::sqrt((resolved ? cancellation : 4 * machine_epsilon) * length);
    int long_count = 0;
    while (long_count < rank && profile_.widths[long_count] >= std::max(cut, cancellation))
      ++long_count;
    // A translation keeps every dimension, even one that is lost in the new magnitudes.
    const bool thin = long_count < (offset_.isZero(0) ? rank : std::max(rank, frame_.width())) ||
                      (frame_.row_error > geometry::gap_tolerance && (bounded || rank < size_));
    // The box may differ by the slabs' widths, and by the error that the given rows came with.
    const double inherited =
        std::min(geometry::flat_noises * frame_.row_error, geometry::agreement) +
        std::min(geometry::flat_noises * frame_.relative_noise(), 1 / geometry::shaping_noises) *
            length;
    const double allowed =
        geometry::agreement * std::sqrt(length) + size_ * cancellation + inherited;

    if (!thin || profile_.status != Status::ok) {
      Status status = Status::ok;
      if (plain != nullptr)
        out = *plain;
      else
        status = take_facets(false, out);
      if (status == Status::ok ? has_true_box(out, allowed) : status != Status::numerical)
        return status;
      if (profile_.status != Status::ok) return profile_.status;
    }
    // Slabs lose the detail of an unbounded set, and widening swamps the slacks of a set that is
    // thin only beside a stand-in for infinity. Such sets keep their facets where possible.
    const double largest = profile_.magnitudes.maxCoeff();
    const double share = largest > geometry::distant ? conflict_tolerance : geometry::gap_tolerance;
    const bool prefers_facets =
        largest >= geometry::endless_length ||
        (!bounded && (thickness_is_resolved(share) || frame_.row_error <= geometry::gap_tolerance));
    const auto close = [&](bool round) {
      rows_ = {};
      Status status = add_silhouette(long_count, round);
      if (status != Status::ok) return status;
      OwnedRows silhouette = std::exchange(rows_, {});
      if (prefers_facets && facets_suffice(silhouette, 2 * size_ * cut, out)) return Status::ok;
      const bool with_facets = resolved && long_count < rank && add_facets(true) == Status::ok;
      rows_.H.insert(rows_.H.end(), silhouette.H.begin(), silhouette.H.end());
      rows_.h.insert(rows_.h.end(), silhouette.h.begin(), silhouette.h.end());
      if (!with_facets) status = add_slabs(long_count);
      if (status == Status::ok) status = take_rows(out);
      return status != Status::ok || has_true_box(out, allowed) ? status : Status::numerical;
    };
    const bool round_first = bounded || !prefers_facets;
    const Status status = close(round_first);
    return status == Status::numerical ? close(!round_first) : status;
  }

  // Whether the image has as many dimensions as it can, each at least this share of its length and
  // well above rounding error.
  [[nodiscard]] bool thickness_is_resolved(double share) const {
    const std::vector<double>& widths = profile_.widths;
    const auto most = std::min<std::size_t>(size_, frame_.hull.cols());
    const double least = std::max(share * profile_.length, geometry::least_ratio);
    return widths.size() >= most &&
           std::all_of(widths.begin(), widths.end(), [&](double width) { return width >= least; });
  }

  // Each step that keeps the facets of a thin set adds a silhouette to them, so that has to end.
  [[nodiscard]] bool has_many_closing_rows() const {
    constexpr int rows_per_coordinate = 16;
    return frame_.relative_noise() > conflict_tolerance && set_.rows > rows_per_coordinate * size_;
  }

  // A bound on the rounding error of a row's value, anywhere on the image. The magnitudes were
  // rounded down to powers of two.
  [[nodiscard]] double rounding(const Vector& row) const {
    return 2 * sum_rounding(size_) * row.cwiseAbs().dot(profile_.magnitudes);
  }

  // Adds  row . (z - offset) <= limit,  scaled by a power of two.
  void add(const Vector& row, double limit) {
    const double scale = row_scale(row.data(), size_);
    Sum sum(limit);
    sum.add_dot(row.data(), offset_.data(), size_);
    for (const double entry : row) rows_.H.push_back(scale * entry + 0.0);
    rows_.h.push_back(scale * unless_rounded(sum.value(), sum.terms()));
  }

  // Adds the row, moved out by its rounding error. Entries that add less than that are zeroed.
  void add_outward(Vector row, double limit) {
    const double error = rounding(row);
    double lost = 0;
    for (int k = 0; k < size_; ++k) {
      const double term = 2 * std::abs(row[k]) * profile_.magnitudes[k];
      if (size_ * term >= error || (profile_.rays.row(k).array() != 0).any()) continue;
      lost += term;
      row[k] = 0;
    }
    add(row, limit + error + lost);
  }

  Status take_rows(OwnedRows& out) {
    const OwnedRows given = std::exchange(rows_, {});
    Inequalities all = given.view(size_);
    if (!dense(all.H, all.rows, size_).allFinite() || !dense(all.h, all.rows, 1).allFinite())
      return Status::numerical;
    const std::vector<double> no_errors(all.rows + 1);
    all.error = no_errors.data();
    return minimal_set(all, tol_, out, monitor_);
  }

  // Whether a facet and its neighbour in the list are the two sides of an equation.
  [[nodiscard]] bool is_equation(std::size_t i) const {
    const Vector row = dense(&facets_.H[i * size_], size_, 1);
    const auto opposes = [&](std::size_t j) {
      return j < facets_.h.size() && row == -dense(&facets_.H[j * size_], size_, 1) &&
             facets_.h[i] + facets_.h[j] <= geometry::flat_noises * rounding(row);
    };
    return opposes(i - 1) || opposes(i + 1);
  }

  Status add_facets(bool widened) {
    if (!std::exchange(has_facets_, true))
      facets_status_ = method_(set_, RowMajor(M_).data(), size_, facets_);
    for (std::size_t i = 0; i < facets_.h.size() && facets_status_ == Status::ok; ++i) {
      const Vector row = dense(&facets_.H[i * size_], size_, 1);
      widened && !is_equation(i) ? add_outward(row, facets_.h[i]) : add(row, facets_.h[i]);
    }
    return facets_status_;
  }

  Status take_facets(bool widened, OwnedRows& out) {
    const Status status = add_facets(widened);
    if (status != Status::ok) return status;
    if (widened || !offset_.isZero(0)) return take_rows(out);
    rows_ = {};
    out = facets_;  // They are minimal already, and a second reduction would add its tolerance.
    return Status::ok;
  }

  // Whether the facets give the true silhouette and box, both as they are and when moved out.
  bool facets_suffice(const OwnedRows& silhouette, double allowed, OwnedRows& out) {
    for (const bool widened : {true, false}) {
      if (take_facets(widened, out) != Status::ok || !has_true_box(out, allowed) ||
          !touches(out, silhouette.view(size_), allowed))
        return false;
    }
    return true;
  }

  // `round` projects between coordinates in which both the set and its silhouette are round. That
  // is better conditioned, but it loses exact zeros, and leaves out the lines of the set.
  Status add_silhouette(int count, bool round) {
    if (count == 0) return Status::ok;
    if (round && frame_.has_lines()) return Status::numerical;
    const Dense residuals = round ? profile_.residuals : Dense::Identity(size_, size_);
    Dense to_long(count, size_);
    for (int j = 0; j < count; ++j) {
      to_long.row(j) = residuals.row(profile_.order[j]);
      if (round) to_long.row(j) /= power_of_two(profile_.widths[j]);
    }
    const Inequalities in_frame{frame_.rows.data(), frame_.slack.data(), frame_.count(),
                                frame_.width()};
    const RowMajor map = accurate_product(to_long, round ? clean_image(frame_.basis) : M_);
    const Vector centre = round ? Vector(accurate_product(M_, frame_.centre)) : Vector::Zero(size_);
    OwnedRows outline;
    const Status status = method_(round ? in_frame : set_, map.data(), count, outline);
    if (status != Status::ok) return status;
    const auto sides = static_cast<Eigen::Index>(outline.h.size());
    Dense rays = accurate_product(to_long, profile_.rays);
    for (auto ray : rays.colwise()) ray.stableNormalize();
    const Vector corner = accurate_product(to_long, profile_.corner - centre);
    for (Eigen::Index i = 0; i < sides; ++i) {
      const Vector found = dense(&outline.H[i * count], count, 1);
      Vector side = found;
      if (round && !align_with_rays(side, rays)) continue;
      const Vector row = accurate_product(to_long.transpose(), side);
      const double limit = outline.h[i] + (side - found).dot(corner);
      add_outward(row, limit + accurate_dot(row.data(), centre.data(), size_).value());
    }
    return Status::ok;
  }

  [[nodiscard]] Dense clean_image(const Dense& axes) const {
    return accurate_product(M_, axes).binaryExpr(product(M_.cwiseAbs(), axes.cwiseAbs()),
                                                 &unless_rounded);
  }

  Status add_slabs(int long_count) {
    for (int j = long_count; j < size_; ++j) {
      const Vector row = profile_.residuals.row(profile_.order[j]);
      double above = 0;
      double below = 0;
      Status status = profile_.highest(row, above);
      if (status == Status::ok) status = profile_.highest(-row, below);
      if (status != Status::ok) return status;
      const double error =
          std::max(geometry::flat_noises * rounding(row), conflict_tolerance * profile_.length);
      if (above + below > error) {
        add_outward(row, above);
        add_outward(-row, below);
      } else {
        // A plane that passes the origin within its error is put through it.
        const double level = std::min(above, below) >= -rounding(row) ? 0 : (above - below) / 2;
        add(row, level);
        add(-row, -level);
      }
    }
    return Status::ok;
  }

  // Whether the set's maximum along each side is that side's limit, within this share of the
  // magnitudes.
  bool touches(const OwnedRows& set, const Inequalities& sides, double allowed) {
    std::vector<double> ends(sides.rows);
    if (support(set.view(size_), sides.H, sides.rows, ends.data(), nullptr, monitor_) != Status::ok)
      return false;
    for (int i = 0; i < sides.rows; ++i) {
      const double size = Vector(dense(sides.row(i), size_, 1)).cwiseAbs().dot(profile_.magnitudes);
      if (ends[i] != sides.h[i] && !(std::abs(ends[i] - sides.h[i]) <= allowed * size))
        return false;
    }
    return true;
  }

  bool has_true_box(const OwnedRows& set, double allowed) {
    RowMajor axes(2 * size_, size_);
    axes << Dense::Identity(size_, size_), -Dense::Identity(size_, size_);
    const Vector ends = profile_.box + product(axes, offset_);
    return touches(set, {axes.data(), ends.data(), 2 * size_, size_}, allowed) &&
           (profile_.rays.cols() == 0 || has_true_supports(set));
  }

  // Directions that are spread evenly, in units of the box's finite sides. They are repeatable.
  [[nodiscard]] RowMajor probes() const {
    constexpr int per_coordinate = 12;
    RowMajor found(per_coordinate * size_, size_);
    std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed,cert-msc32-c,cert-msc51-cpp)
    for (int k = 0; k < size_; ++k) {
      const double end = std::min(profile_.box[k], profile_.box[size_ + k]);
      const double largest = profile_.magnitudes[k];
      const bool one_sided = std::max(profile_.box[k], profile_.box[size_ + k]) == HUGE_VAL;
      const double side = one_sided ? std::max(std::abs(end), std::abs(offset_[k])) : largest;
      const double unit = side > zero::rounding_level * largest ? std::min(side, largest) : largest;
      for (double& entry : found.col(k))
        entry = (2.0 * static_cast<double>(random()) / std::minstd_rand::modulus - 1) / unit;
    }
    return found;
  }

  // The box of an unbounded set says little, since most of its sides can be infinite. So its
  // supports, finite or not, are also compared with the operand's along other directions. Their
  // scale is that of the corners reached, since the set may have been cut off far beyond those.
  bool has_true_supports(const OwnedRows& set) {
    const RowMajor rows = probes();
    const RowMajor directions = accurate_product(rows, M_);
    const Eigen::Index count = rows.rows();
    Vector ends(count);
    Vector found(count);
    Dense points(set_.columns, count);
    if (support(set_, directions.data(), count, ends.data(), points.data(), monitor_) !=
            Status::ok ||
        support(set.view(size_), rows.data(), count, found.data(), nullptr, monitor_) != Status::ok)
      return false;
    std::vector<int> finite;
    for (int i = 0; i < count; ++i) {
      if (std::isfinite(ends[i]) != std::isfinite(found[i])) return false;
      if (std::isfinite(ends[i])) finite.push_back(i);
    }
    if (finite.empty()) return true;
    const Dense reached = points(Eigen::all, finite).cwiseAbs();
    const Vector terms = product(M_.cwiseAbs(), reached).rowwise().maxCoeff() + offset_.cwiseAbs();
    const double share = geometry::agreement / 2 * std::sqrt(profile_.length) + conflict_tolerance;
    // Each support is itself known only to a share of its height above the centre.
    const Vector gap = geometry::gap_tolerance * product(M_.cwiseAbs(), frame_.centre.cwiseAbs());
    Vector allowed = share * terms + gap + machine_epsilon * profile_.magnitudes;
    // Slanted rows pass the rounding of a distant coordinate on to the others.
    if (terms.maxCoeff() > geometry::distant) allowed.array() += cancellation * terms.maxCoeff();
    return std::all_of(finite.begin(), finite.end(), [&](int i) {
      return std::abs(found[i] - ends[i] - rows.row(i).dot(offset_)) <=
             rows.row(i).cwiseAbs().dot(allowed);
    });
  }

  const Inequalities& set_;
  const Frame& frame_;
  const Dense& M_;
  const Vector& offset_;
  double tol_;
  const ImageMethod& method_;
  Monitor& monitor_;
  int size_;
  Profile profile_;
  OwnedRows facets_;  // Of {M x}, found when they are first needed.
  bool has_facets_ = false;
  Status facets_status_ = Status::ok;
  OwnedRows rows_;  // Of the result, so far.
};

}  // namespace

bool is_well_resolved(const OwnedRows& rows, int expected_rank) {
  return rows.rank >= expected_rank && rows.noise <= conflict_tolerance;
}

Status closed_image(const Inequalities& set, const double* M, int rows, const double* offset,
                    double tol, const ImageMethod& method, const OwnedRows* plain, OwnedRows& out,
                    Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  if (frame.shape == Shape::empty) return method(set, M, rows, out);
  const int rank = std::min(rows, frame.width());
  OwnedRows found;
  if (plain == nullptr && offset == nullptr && frame.relative_noise() <= conflict_tolerance) {
    Inequalities framed = set;
    framed.frame = &frame;
    const Status status = method(framed, M, rows, found);
    if (status != Status::ok && status != Status::numerical) return status;
    if (status == Status::ok) plain = &found;
  }
  if (plain != nullptr && is_well_resolved(*plain, rank)) {
    out = plain == &found ? std::move(found) : OwnedRows(*plain);
    return Status::ok;
  }
  const Dense map = dense(M, rows, set.columns);
  const Vector shift = offset != nullptr ? Vector(dense(offset, rows, 1)) : Vector::Zero(rows);
  const Status status = Closure(set, frame, map, shift, tol, method, monitor).run(plain, out);
  return monitor.interrupted() ? Status::interrupted : status;
}

}  // namespace oinf::detail
