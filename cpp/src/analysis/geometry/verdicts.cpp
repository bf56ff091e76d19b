#include "analysis/geometry/verdicts.hpp"

#include "analysis/geometry/image_check.hpp"

namespace oinf::detail {
namespace {

bool is_plain(const Frame& frame) {
  return frame.status == Status::ok && frame.shape == Shape::solid && !frame.has_lines();
}

}  // namespace

bool accepts_bound(const Inequalities& set, const double* direction, const double* weights,
                   double limit) {
  Monitor monitor;
  const Frame frame(set, monitor);
  if (!is_plain(frame)) return false;
  const double* const centre = frame.centre.data();
  std::vector<Share> shares;
  for (int i = 0; i < frame.count(); ++i) {
    const int id = frame.source[i];
    shares.push_back(
        {i, weights[id] * accurate_slack(set.row(id), set.h[id], centre, set.columns).value()});
  }
  const double most = accurate_slack(direction, limit, centre, set.columns).value();
  return RowCheck(set, frame).bounds(direction, shares, most);
}

bool accepts_ray(const Inequalities& set, const double* direction, const double* ray) {
  Monitor monitor;
  const Frame frame(set, monitor);
  Dense inverse;
  if (!is_plain(frame) || !invert(frame.basis, 0, inverse)) return false;
  const Vector y = product(inverse, dense(ray, set.columns, 1));
  return RowCheck(set, frame).escapes(direction, y.data());
}

bool accepts_image(const Inequalities& set, const double* M, const Inequalities& result,
                   const double* weights) {
  Monitor monitor;
  const Frame frame(set, monitor);
  if (!is_plain(frame)) return false;
  const Dense map = dense(M, result.columns, set.columns);
  ImageCheck check(set, frame, map, monitor);
  std::vector<Share> shares(set.rows);
  for (int k = 0; k < result.rows; ++k) {
    for (int i = 0; i < set.rows; ++i) shares[i] = {i, *weights++};
    if (!check.keeps(result.row(k), result.h[k], shares)) return false;
  }
  return check.fills_box_of(result);
}

}  // namespace oinf::detail
