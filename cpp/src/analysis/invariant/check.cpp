#include "analysis/invariant/check.hpp"

#include <functional>
#include <utility>

#include "analysis/invariant/compounding.hpp"
#include "analysis/invariant/row_program.hpp"
#include "analysis/invariant/tolerances.hpp"
#include "core/base/matrix.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail::invariant {
namespace {

// The largest magnitude of each coordinate over  H z <= h + widening.  Infinite if it is in doubt.
Values extents_of(Rows set, const Values& widening, Monitor& monitor) {
  const std::ptrdiff_t width = set.width;
  add_scaled(set.h.data(), 1.0, widening.data(), set.size());
  Values directions(2 * width * width);
  for (std::ptrdiff_t k = 0; k < width; ++k) {
    directions[k * width + k] = 1;
    directions[(width + k) * width + k] = -1;
  }
  Values ends(2 * width);
  const Status status =
      support(set.view(), directions.data(), 2 * width, ends.data(), nullptr, monitor);
  Values extents(width, HUGE_VAL);
  for (std::ptrdiff_t k = 0; k < width && status == Status::ok; ++k)
    extents[k] = std::max({ends[k], ends[width + k], 0.0});
  return extents;
}

// The largest magnitude of a row's entry k, over this many steps of each plant.
double peak_of(const double* row, int k, int steps, const std::vector<Plant>& plants) {
  double peak = 0;
  Values next(plants[0].width);
  for (const Plant& plant : plants) {
    Values now(row, row + plant.width);
    for (int t = 0; t <= steps; ++t) {
      peak = std::max(peak, std::abs(now[k]));
      plant.step(now.data(), next.data());
      now.swap(next);
    }
  }
  return peak;
}

class Check {
 public:
  Check(Claim& claim, const std::vector<Plant>& plants, double tol, Monitor& monitor)
      : set_(claim.set),
        proofs_(claim.proofs),
        plants_(plants),
        tol_(tol),
        monitor_(monitor),
        width_(set_.width),
        images_(set_.size() * plants.size()),
        share_(rounding(width_)),
        target_(width_),
        allowed_(width_),
        memory_(3 * target_.size()),
        sum_(memory_.data(), width_) {
    limits_.reserve(plants.size() * plants[0].limits.size());
    for (const Plant& plant : plants) {
      for (int i = 0; i < plant.limits.size(); ++i) limits_.push_back({&plant, i});
    }
    b_.resize(images_ + limits_.size());
  }

  // A search's proofs may show no more than they had to. Optimal ones leave more room for an excess
  // to die out in, so they are tried before the claim is rejected.
  Verdict run() {
    Verdict verdict{false, Values(set_.size()), {}};
    verdict.proved = attempt(false, verdict.widening) || attempt(true, verdict.widening);
    for (std::size_t at = 0; at < b_.size() && !verdict.proved; ++at) {
      if (b_[at].beyond > 0) verdict.doubts.push_back({at, b_[at].beyond});
    }
    return verdict;
  }

 private:
  struct Limit {
    const Plant* plant;
    int index;
  };

  bool attempt(bool optimal, Values& widening) {
    for (std::size_t at = 0; at < b_.size(); ++at) {
      if (!monitor_.proceed(8 * width_ * width_)) return false;
      state(at);
      b_[at] = judge(proofs_[at]);
      const bool plain = proofs_[at].size() <= 1 && b_[at].beyond <= 0;
      if (sum_.level == HUGE_VAL || (optimal && !plain)) improve_proof(at);
    }
    const bool inexact =
        std::any_of(b_.begin(), b_.end(), [](Excess b) { return b.beyond == HUGE_VAL; });
    if (inexact) charge_residuals();
    const auto allowed = [&](Limit limit) { return tol_ * limit.plant->distances[limit.index]; };
    return holds_for_ever(b_, widening, allowed) && (!inexact || extents_hold(widening)) &&
           !monitor_.interrupted();
  }

  // Makes a statement current, as  target_ . z <= limit_.
  void state(std::size_t at) {
    if (at >= images_) {
      const auto [plant, i] = limits_[at - images_];
      std::copy_n(plant->limits.row(i), width_, target_.begin());
      std::fill(allowed_.begin(), allowed_.end(), 0.0);
      limit_ = plant->limits.h[i];
      limit_terms_ = std::abs(limit_);
      return;
    }
    const auto i = static_cast<int>(at / plants_.size());
    const Plant& plant = plants_[at % plants_.size()];
    const double* const row = set_.row(i);
    limit_ = set_.h[i] - plant.push(row);
    limit_terms_ = std::abs(set_.h[i]);
    for (int k = 0; k < width_; ++k) {
      double sum = 0;
      double terms = 0;
      for (int j = 0; j < width_; ++j) {
        const double term = row[j] * plant.A[j * width_ + k];
        sum += term;
        terms += std::abs(term);
      }
      target_[k] = sum;
      allowed_[k] = share_ * terms;
      limit_terms_ += std::abs(row[k]) * plant.pushes[k];
    }
  }

  // What a proof adds to the current statement's limit. It leaves its combination in sum_.
  Excess judge(Proof proof, const proof::Box& box = {}) {
    combine(set_.stated(), target_.data(), proof.begin(), proof.size(), nullptr, sum_);
    const double bound = upper_bound(sum_, {share_, allowed_.data()}, box);
    if (bound == HUGE_VAL) return {HUGE_VAL, 0};
    const double error = share_ * (sum_.level_terms + limit_terms_);
    return {bound - limit_ - error, error};
  }

  // Ranks the proofs that leave a residual, by its share of its terms in the columns where it
  // matters.
  [[nodiscard]] double unexplained() const {
    double shares = 0;
    for (int k = 0; k < width_; ++k) {
      const double size = std::abs(sum_.residual[k]);
      if (!zero::is_out_of_range(size, limit_terms_)) shares += size / sum_.terms[k];
    }
    return shares;
  }

  // Replaces the proof that was just judged, if the check's own LP finds a better one.
  void improve_proof(std::size_t at) {
    const bool valid = sum_.level < HUGE_VAL;
    if (!valid) proofs_.assign(at, {});
    double least = valid ? unexplained() : HUGE_VAL;
    if (!program_) program_.emplace(set_, false, monitor_).add_all();
    if (proofs_[at].size() > 0) program_->start_from(proofs_[at]);
    program_->prove_maximum(target_.data(), [&](const Terms& found) {
      const Excess other = judge(found);
      if (sum_.level == HUGE_VAL) return false;
      if (const double left = unexplained();
          std::pair(other.beyond, left) < std::pair(b_[at].beyond, least)) {
        least = left;
        b_[at] = other;
        proofs_.assign(at, found);
      }
      return other.beyond < HUGE_VAL;
    });
  }

  // The part of the last proof's residual in column k that is beyond rounding.
  [[nodiscard]] Excess residual(int k) const {
    const double error = share_ * sum_.terms[k] + allowed_[k];
    return {std::abs(sum_.residual[k]) + sum_.error[k] - error, error};
  }

  // Whether the residuals in column k, compounded, stay within the guarantee's share of |z_k|.
  bool is_excused(int k) {
    std::vector<Excess> b(b_.size());
    for (std::size_t at = 0; at < b.size(); ++at) {
      if (!monitor_.proceed(8 * width_ * width_)) return false;
      state(at);
      judge(proofs_[at]);
      b[at] = residual(k);
    }
    Values s(set_.size());
    return holds_for_ever(b, s, [&](Limit limit) {
      const double peak = peak_of(limit.plant->limits.row(limit.index), k, set_.size(), plants_);
      return (limit.plant->distances[limit.index] + peak) / zero::range;
    });
  }

  // Makes b_ finite for the statements whose residuals can be accounted for.
  void charge_residuals() {
    if (extents_.empty()) {
      extents_ = extents_of(set_, Values(set_.size()), monitor_);
      for (double& extent : extents_) extent *= 2;  // Room for the widening. See extents_hold.
    }
    std::vector<std::optional<bool>> excused(width_);
    for (std::size_t at = 0; at < b_.size(); ++at) {
      if (b_[at].beyond < HUGE_VAL || !monitor_.proceed(16 * width_ * width_)) continue;
      state(at);
      judge(proofs_[at]);
      Values beyond(width_);  // In the columns where the set's extent makes it too costly.
      for (int k = 0; k < width_; ++k) {
        const double size = residual(k).beyond;
        if (size > 0 && !(size * extents_[k] <= tol_ * limit_terms_)) beyond[k] = size;
      }
      for (int k = 0; k < width_; ++k) {
        if (beyond[k] > 0 && !excused[k].has_value()) excused[k] = is_excused(k);
      }
      state(at);
      for (int k = 0; k < width_; ++k) allowed_[k] += excused[k] == true ? 2 * beyond[k] : 0;
      b_[at] = judge(proofs_[at], {extents_.data()});
    }
  }

  // Whether the excess b never compounds to more than allowed(limit) at any limit.
  template <class Allowed>
  bool holds_for_ever(const std::vector<Excess>& b, Values& s, Allowed allowed) {
    std::fill(s.begin(), s.end(), 0.0);
    if (std::all_of(b.begin(), b.end(), [](Excess e) { return e.beyond <= 0; })) return true;
    if (!bound_compounding(proofs_, b, static_cast<int>(plants_.size()), s, monitor_)) return false;
    for (std::size_t at = images_; at < b.size(); ++at) {
      const double excess = passed_by(proofs_[at], b[at].beyond, s);
      if (!(excess <= 0 || excess <= allowed(limits_[at - images_]))) return false;
    }
    return true;
  }

  // Whether the extents that residuals were charged by are those of the widened set too.
  bool extents_hold(const Values& widening) {
    if (norm_max(widening.data(), set_.size()) == 0) return true;
    const Values wider = extents_of(set_, widening, monitor_);
    return std::equal(wider.begin(), wider.end(), extents_.begin(), std::less_equal<>());
  }

  const Rows& set_;
  Proofs& proofs_;
  const std::vector<Plant>& plants_;
  double tol_;
  Monitor& monitor_;
  int width_;
  std::size_t images_;  // The number of statements about rows, which come before the limits.
  double share_;
  std::vector<Limit> limits_;
  std::vector<Excess> b_;  // Of each statement.
  Values extents_;         // Empty unless some residual is beyond rounding.
  std::optional<RowProgram> program_;

  // The current statement.
  Values target_;
  Values allowed_;  // The rounding error in each entry of the target.
  double limit_ = 0;
  double limit_terms_ = 0;
  Values memory_;
  proof::Combination sum_;
};

}  // namespace

Verdict check_invariant(Claim& claim, const std::vector<Plant>& plants, double tol,
                        Monitor& monitor) {
  return Check(claim, plants, tol, monitor).run();
}

std::optional<Values> invariant_widening(Plant plant, const Rows& set, const double* sizes,
                                         const int* successors, double tol, Monitor& monitor) {
  Claim claim(set.width);
  claim.set = plant.limits = set;
  plant.distances.assign(sizes, sizes + set.size());
  for (int at = 0; at < 2 * set.size(); ++at) {
    claim.proofs.open();
    claim.proofs.add({at < set.size() ? successors[at] : at - set.size(), 1});
  }
  Verdict verdict = check_invariant(claim, {plant}, tol, monitor);
  if (!verdict.proved) return std::nullopt;
  return std::move(verdict.widening);
}

}  // namespace oinf::detail::invariant
