// Runs an elimination, writes its rows in the user's coordinates, and puts them to the check.
#include "analysis/geometry/elimination.hpp"
#include "analysis/geometry/image_check.hpp"

namespace oinf::detail {

Status Elimination::run(double tol, std::int64_t max_rows, OwnedRows& out, std::int64_t& needed) {
  // One step on the user's own rows has every sign exact, so it can miss no sum.
  const bool complete = is_projection() && size_ <= 2 * outputs_ + 1;
  substitute();
  Status status = eliminate_pending(tol, max_rows, needed);
  if (status == Status::ok) status = write(tol, out);
  return status != Status::ok || passes(out, complete) ? status : Status::numerical;
}

// The rows in the user's coordinates, and each equation that is left as two more.
Status Elimination::write(double tol, OwnedRows& out) {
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
    const double slack = scale * given[size_ + slack_column];
    double terms = slack;
    for (int k = 0; k < outputs_; ++k) {
      row[k] = scale * row[k] + 0.0;
      terms += std::abs(row[k] * centre_[k]);
    }
    const double limit = slack + accurate_dot(row, centre_.data(), outputs_).value();
    // The sum of the given limits is free of the centre's rounding, where it applies.
    const double summed = scale * given[size_ + limit_column];
    h.push_back(std::abs(summed - limit) <= 2 * machine_epsilon * terms
                    ? summed
                    : unless_rounded(limit, terms));
    scales_.push_back(scale);
    errors.push_back(scale * given[size_ + error_column]);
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

bool Elimination::is_projection() const {
  const auto present = M_.array() != 0;
  return frame_.shape == Shape::solid && (present.rowwise().count() == 1).all() &&
         (present.colwise().count() <= 1).all();
}

bool Elimination::passes(const OwnedRows& out, bool complete) {
  if (out.source.size() != out.h.size()) return false;  // The rows were found empty.
  const Inequalities result = out.view(outputs_);
  ImageCheck check(set_, frame_, M_, monitor_);
  const std::vector<proof::Term> none;  // For an equation.
  for (int k = 0; k < result.rows; ++k) {
    const int i = out.source[k];
    const auto& weights = i < rows_.rows() ? lineage_.weights(term(i, scales_[i])) : none;
    if (!check.keeps(result.row(k), out.h[k], weights)) return false;
  }
  return complete || check.fills_box_of(result);
}

Status image(const Inequalities& set, const double* M, int rows, double tol, std::int64_t max_rows,
             OwnedRows& out, std::int64_t& needed, Monitor& monitor) {
  std::optional<Frame> own;
  const Frame& frame = set.frame != nullptr ? *set.frame : own.emplace(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  if (frame.shape == Shape::empty) {
    out = {std::vector<double>(rows), {-1.0}, {}};
    return Status::ok;
  }
  const Dense map = dense(M, rows, set.columns);
  // Beside a very distant limit, a term can seem negligible and yet matter at the near end.
  Status status = Status::numerical;
  for (const double least_width : {geometry::least_ratio, 0.0}) {
    if (status != Status::numerical) break;
    status = Elimination(set, frame, map, least_width, monitor).run(tol, max_rows, out, needed);
  }
  return monitor.interrupted() ? Status::interrupted : status;
}

}  // namespace oinf::detail
