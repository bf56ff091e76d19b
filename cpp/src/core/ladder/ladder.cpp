#include "core/ladder/ladder.hpp"

#include "core/model/leak.hpp"
#include "core/search/prober.hpp"

namespace oinf::detail {
namespace {

bool in_doubt(const Diagnosis& found) { return found.status == Status::numerical; }

bool is_out_of_range(const Diagnosis& found) {
  return in_doubt(found) && found.index == out_of_range.index;
}

bool is_unresolved(const Diagnosis& found) {
  return in_doubt(found) || found.status == Status::not_determined;
}

class Climb {
 public:
  Climb(Ladder& ladder, Monitor& monitor, Attempt attempt, void* job)
      : ladder_(ladder), monitor_(monitor), attempt_(attempt), job_(job) {}

  Diagnosis on(Precision rung) {
    const bool precise = is_precise(rung);
    const bool wide = precise && ladder_.wide.fits();
    ladder_.used_wide = ladder_.used_wide || wide;
    Arena arena = wide ? ladder_.wide : ladder_.scratch;
    // An earlier climb may have put another rung's model in place of the first.
    const bool overwritten = ladder_.used_spare && ladder_.spare == &ladder_.model;
    if (rung == Precision::scaled && !overwritten)
      return attempt_(job_, ladder_.model, rung, arena);
    ladder_.used_spare = true;
    const Sizes& sizes = ladder_.problem.sizes;
    Model* const model = ladder_.spare != nullptr ? ladder_.spare : arena.make<Model>(sizes);
    const Conditioning how{rung != Precision::scaled, rung != Precision::untruncated,
                           ladder_.top == Precision::whitened,
                           precise ? arena.make<PreciseModel>(sizes) : nullptr};
    // The size includes the padding that aligns a buffer, and this one is aligned already.
    if (arena.remaining() + Arena::alignment < conditioning_bytes(sizes)) {
      return {Status::workspace_full};
    }
    const Status status = condition(ladder_.problem, how, *model, arena, monitor_);
    truncated = model->truncated;
    return status == Status::ok ? attempt_(job_, *model, rung, arena) : Diagnosis{status};
  }

  bool truncated = false;  // Whether the last model that was made left anything out.

 private:
  Ladder& ladder_;
  Monitor& monitor_;
  Attempt attempt_;
  void* job_;
};

}  // namespace

Diagnosis climb(Ladder& ladder, Monitor& monitor, Attempt attempt, void* job) {
  Climb climb(ladder, monitor, attempt, job);
  const bool whitened = ladder.model.whitened;
  Diagnosis found{Status::numerical};
  // A bound has no check of its own, so the modes that its model drops are tested thoroughly.
  const bool retest = ladder.top == Precision::whitened && ladder.model.has_dropped_modes();
  if (retest && ladder.scratch.remaining() + Arena::alignment < leak_bytes(ladder.problem.sizes))
    return {Status::workspace_full};
  if (retest && first_leak(ladder.problem, ladder.model, true, ladder.scratch, monitor))
    ladder.first = Precision::whitened;
  if (ladder.first == Precision::scaled) found = climb.on(Precision::scaled);
  // Whitening does not bring a far cut into view.
  if (in_doubt(found) && ladder.first <= Precision::whitened && !is_out_of_range(found) &&
      (!whitened || ladder.first == Precision::whitened)) {
    found = climb.on(Precision::whitened);
  }
  if (!in_doubt(found) || ladder.top == Precision::whitened) return found;
  if constexpr (small_build) return {Status::numerical, "OINF_SMALL"};

  // A gain at rounding level may be all that bounds the set, and gives it a finite description.
  found = climb.on(Precision::precise);
  if (is_unresolved(found) && climb.truncated) {
    const Diagnosis whole = climb.on(Precision::untruncated);
    if (whole.ok() || was_cut_short(whole.status) || (in_doubt(found) && !is_out_of_range(found)))
      found = whole;
    if (whole.status == Status::workspace_full && ladder.can_grow) return whole;
  }
  if (found.status == Status::workspace_full && *found.argument == '\0' && !ladder.can_grow) {
    found = {Status::numerical, reserve_setting};
  }
  if (!is_unresolved(found)) return found;
  const Diagnosis last = climb.on(Precision::in_range);
  return in_doubt(last) || (last.status == Status::not_determined && *found.argument != '\0')
             ? found
             : last;
}

}  // namespace oinf::detail
