// The checks of polyhedra accept a true proof, and refuse a false one.
#include <array>
#include <vector>

#include "analysis/geometry/image_check.hpp"
#include "check.hpp"

namespace {

using namespace oinf;          // NOLINT(google-build-using-namespace)
using namespace oinf::detail;  // NOLINT(google-build-using-namespace)
using Numbers = std::vector<double>;

// The triangle with corners (0, 0), (4, 0) and (0, 2), and the quadrant of its first two rows.
constexpr std::array<double, 6> normals{-1, 0, 0, -1, 1, 2};
constexpr std::array<double, 3> limits{0, 0, 4};
constexpr Inequalities triangle{normals.data(), limits.data(), 3, 2};
constexpr Inequalities quadrant{normals.data(), limits.data(), 2, 2};
constexpr std::array<double, 2> ones{1, 1};

bool is_plain(const Frame& frame) {
  return frame.status == Status::ok && frame.shape == Shape::solid && !frame.has_lines();
}

// Whether the weights, one for each row, are taken as proof that  x + y <= limit.
bool accepts_bound(const Inequalities& set, const Numbers& given, double limit) {
  const double* const direction = ones.data();
  const double* const weights = given.data();
  Monitor monitor;
  const Frame frame(set, monitor);
  CHECK(is_plain(frame));
  const double* const centre = frame.centre.data();
  std::vector<proof::Term> shares;
  for (int i = 0; i < frame.count(); ++i) {
    const int id = frame.source[i];
    shares.push_back(
        {i, weights[id] * accurate_slack(set.row(id), set.h[id], centre, set.columns).value()});
  }
  const double most = accurate_slack(direction, limit, centre, set.columns).value();
  return RowCheck(set, frame).bound(direction, shares) <= most;
}

// Whether the ray is taken as proof that x has no maximum.
bool accepts_ray(const Inequalities& set, const Numbers& ray) {
  const Numbers direction{1, 0};
  Monitor monitor;
  const Frame frame(set, monitor);
  Dense inverse;
  CHECK(is_plain(frame) && invert(frame.basis, 0, inverse));
  const Vector y = product(inverse, dense(ray.data(), set.columns, 1));
  return RowCheck(set, frame).escapes(direction.data(), y.data());
}

// Whether  H s <= h  is taken as the image under  s = x + y,  given weights for each of its rows.
bool accepts_image(const Inequalities& set, const Numbers& H, const Numbers& h,
                   const Numbers& given) {
  const Inequalities result{H.data(), h.data(), static_cast<int>(h.size()), 1};
  const double* weights = given.data();
  Monitor monitor;
  const Frame frame(set, monitor);
  CHECK(is_plain(frame));
  const Dense map = dense(ones.data(), result.columns, set.columns);
  ImageCheck check(set, frame, map, monitor);
  std::vector<proof::Term> shares(set.rows);
  for (int k = 0; k < result.rows; ++k) {
    for (int i = 0; i < set.rows; ++i) shares[i] = {i, *weights++};
    if (!check.keeps(result.row(k), result.h[k], shares)) return false;
  }
  return check.fills_box_of(result);
}

void false_weights_are_refused() {
  CHECK(accepts_bound(triangle, {0, 1, 1}, 4 + 1e-12));
  CHECK(!accepts_bound(triangle, {0, 1, 1}, 4 - 1e-6));  // They prove less.
  CHECK(!accepts_bound(triangle, {0, 1 + 1e-6, 1}, 5));  // They sum to another direction.
  CHECK(!accepts_bound(triangle, {-0.5, 0, 0.5}, 3));
  CHECK(!accepts_bound(triangle, {0, NAN, 1}, 5));
  CHECK(!accepts_bound(triangle, {0, 0, 0}, 5));
}

void a_false_ray_is_refused() {
  CHECK(accepts_ray(quadrant, {1, 0}));
  CHECK(!accepts_ray(triangle, {1, 0}));
  CHECK(!accepts_ray(quadrant, {1, -1e-9}));
  CHECK(!accepts_ray(quadrant, {0, 1}));
}

void a_false_image_is_refused() {
  const Numbers ends{1, -1};
  const Numbers weights{0, 1, 1, 1, 1, 0};
  CHECK(accepts_image(triangle, ends, {4, 0}, weights));
  CHECK(accepts_image(triangle, ends, {4, 0}, Numbers(6)));  // An LP finds the weights.
  CHECK(!accepts_image(triangle, ends, {4 - 1e-7, 0}, weights));
  CHECK(!accepts_image(triangle, ends, {2, 0}, {-0.5, 0, 0.5, 1, 1, 0}));
  CHECK(!accepts_image(triangle, ends, {4.001, 0}, weights));
  CHECK(!accepts_image(triangle, {1}, {4}, {0, 1, 1}));
  CHECK(accepts_image(quadrant, {-1}, {0}, {1, 1}));
  CHECK(!accepts_image(quadrant, ends, {1e9, 0}, {0, 0, 1, 1}));
}

}  // namespace

int main() {
  false_weights_are_refused();
  a_false_ray_is_refused();
  a_false_image_is_refused();
}
