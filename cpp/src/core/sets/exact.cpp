#include "core/sets/exact.hpp"

#include "core/certificate/check.hpp"
#include "core/search/tolerances.hpp"
#include "core/sets/repair.hpp"

namespace oinf::detail {
namespace {

std::uint64_t certificate_bytes(const Sizes& sizes) {
  return std::max(writing_bytes(sizes), checking_bytes(sizes));
}

std::uint64_t claim_bytes(const Sizes& sizes) {
  Arena counter;
  counter.make<Claim>(sizes);
  return counter.bytes() - Arena::alignment;
}

// The room to number so many stored rows, as rows of the set.
std::uint64_t numbering_bytes(std::int64_t places) {
  return places * sizeof(std::int32_t) + Arena::alignment;
}

bool same_rows(const Claim& claim, const Claim& last, const Sizes& sizes) {
  for (int i = 0; i < claim.limits; ++i) {
    if (claim.implied[i].step != last.implied[i].step) return false;
    if (sizes.inputs > 0 &&
        (claim.steady_limit[i] < unlimited) != (last.steady_limit[i] < unlimited))
      return false;
  }
  return true;
}

class Exact {
 public:
  Exact(Ladder& ladder, const ExactJob& job, ExactResult& result, Monitor& monitor)
      : ladder_(ladder),
        problem_(ladder.problem),
        sizes_(problem_.sizes),
        job_(job),
        result_(result),
        monitor_(monitor) {}

  // An excess in each step can build up. So each step is tested tightly, however loose `tol` is,
  // and more tightly still if the check finds that it does build up. A loose test is the last
  // resort, for a set that has no room or no proof otherwise.
  Diagnosis run() {
    const Precision first = ladder_.first;
    step_tol_ = std::min(tol_, Settings().tol);
    Diagnosis found = climb_once();
    while (compounds_ && step_tol_ > tolerance::least_tol) {
      step_tol_ = std::max(step_tol_ / 100, tolerance::least_tol);
      ladder_.first = result_.rung;
      found = climb_once();
    }
    const bool no_room = found.status == Status::step_limit ||
                         (found.status == Status::workspace_full && !ladder_.can_grow);
    // A small build refuses instead, so that it gives no index that a full build would not.
    const bool no_proof = (!small_build && found.status == Status::numerical) ||
                          found.status == Status::not_determined;
    if (tol_ <= Settings().tol || !(no_room || no_proof)) return found;
    step_tol_ = tol_;
    ladder_.first = first;
    const Diagnosis loose = climb_once();
    const bool may_grow = loose.status == Status::workspace_full && ladder_.can_grow;
    return loose.ok() || was_cut_short(loose.status) || may_grow ? loose : found;
  }

 private:
  Diagnosis climb_once() {
    compounds_ = false;
    const Diagnosis found =
        climb(ladder_, monitor_, [&](const Model& model, Precision rung, Arena arena) {
          return attempt(model, rung, arena);
        });
    result_.written = result_.written || ladder_.used_wide;
    return compounds_ ? Diagnosis{Status::numerical} : found;
  }

  Diagnosis attempt(const Model& model, Precision rung, Arena arena) {
    const ExactResult* const last =
        small_build || tried_ || rung != Precision::scaled ? nullptr : job_.last;
    result_.rung = rung;
    result_.search = nullptr;
    Arena whole = arena;
    SearchOptions options = job_.options;
    options.settings.tol = step_tol_;
    options.far_cuts = rung == Precision::in_range ? FarCuts::ignore : FarCuts::matter;
    tried_ = true;

    Search* search = last != nullptr ? last->search : nullptr;
    Diagnosis found;
    if (search != nullptr) {
      found = search->run_with_new_limits(problem_, options, monitor_);
    } else {
      Chains* const chains = job_.chains != nullptr ? job_.chains : arena.make<Chains>(sizes_);
      search = arena.make<Search>(sizes_, options.settings.max_steps, row_format(problem_, model));
      if (!arena.fits()) return {Status::workspace_full};
      found = search->run(problem_, model, options, *chains, monitor_);
    }
    if (!found.ok()) return found;

    found = make_claim(*search, whole);
    return found.ok() ? certify(last, whole) : found;
  }

  // Makes the claim at the end of the free memory, and finds room for the set. `arena` holds the
  // search, and is left as the scratch space for the check. That overwrites the search, unless
  // there is room to keep it for the next solve.
  Diagnosis make_claim(Search& search, Arena& arena) {
    const std::uint64_t numbering = numbering_bytes(search.place_count());
    const Arena beside = arena.part(search.rows_end(), search.annex());
    const bool keep =
        !small_build && job_.chains != nullptr && result_.rung == Precision::scaled &&
        step_tol_ <= Settings().tol &&
        beside.remaining() >= claim_bytes(sizes_) + std::max(numbering, certificate_bytes(sizes_));
    Arena room = keep ? beside : arena.part(search.rows_begin());
    if (room.remaining() < claim_bytes(sizes_) + numbering) return {Status::workspace_full};
    const std::uint64_t before_claim =
        (room.remaining() - claim_bytes(sizes_)) / Arena::alignment * Arena::alignment;
    auto* const places = room.take<std::int32_t>(before_claim / sizeof(std::int32_t));
    result_.claim = room.make<Claim>(sizes_);
    search.make_claim(*result_.claim, places);
    result_.search = keep ? &search : nullptr;
    // Wide scratch begins with the room for the set, which the check must not use.
    const void* const begin = keep ? static_cast<void*>(places) : &search;
    arena = arena.part(std::max<const void*>(begin, Arena(ladder_.scratch).take<std::byte>(0)),
                       result_.claim);

    const std::int64_t rows = result_.claim->set_rows;
    result_.set = job_.out;
    if (job_.out.H == nullptr) {
      result_.set = {arena.take<double>(rows * (sizes_.states + sizes_.inputs) + quad),
                     arena.take<double>(rows), arena.take<Origin>(rows)};
    } else if (rows > job_.max_rows) {
      return {Status::workspace_full, "max_rows", 0, as_double(rows)};
    }
    const bool fits =
        arena.fits() && arena.remaining() + Arena::alignment >= certificate_bytes(sizes_);
    return {fits ? Status::ok : Status::workspace_full};
  }

  Diagnosis certify(const ExactResult* last, Arena arena) {
    Claim& claim = *result_.claim;
    const SetArrays& set = result_.set;
    const bool in_doubles = small_build || result_.rung < Precision::precise;
    const auto write = [&](Arithmetic arithmetic) {
      result_.arithmetic = arithmetic;
      return write_set(problem_, claim, arithmetic, Coordinates::deviation, set, arena, monitor_);
    };
    const auto check = [&] {
      return monitor_.interrupted() ? Report{}
                                    : check_claim(problem_, tol_, claim, set, arena, monitor_);
    };

    result_.written = true;
    if (!small_build && last != nullptr && same_rows(claim, *last->claim, sizes_)) {
      result_.arithmetic = last->arithmetic;
      write_limits(problem_, claim, Coordinates::deviation, set, arena, monitor_);
    } else {
      write(result_.rung == Precision::scaled ? choose_arithmetic(problem_, claim, arena, monitor_)
                                              : Arithmetic::compensated);
    }
    if (monitor_.interrupted()) return {Status::interrupted};
    if (claim.index > 0) draw_witness_in(sizes_, claim, set);
    Report report = check();
    if (report.finding == Finding::unproved) {
      refine_weights(problem_, claim, set, arena, monitor_);
      report = check();
    }
    if (report.finding == Finding::unproved && claim.index > 0 && !in_doubles) {
      polish_witness(sizes_, claim, set);
      report = check();
    }
    if (monitor_.interrupted()) return {Status::interrupted};

    // More precision does not stop an excess from building up, so that ends the climb.
    compounds_ = report.finding == Finding::compounds && step_tol_ > tolerance::least_tol;
    if (compounds_) return {Status::unsolved};
    // A faint witness will do, but LPs in double-double may find a lower index.
    if (report.finding < (in_doubles ? Finding::proved : Finding::faint_witness))
      return {Status::numerical};
    result_.exact = report.exact && step_tol_ == std::min(tol_, Settings().tol);
    if (problem_.equilibrium == nullptr) return {Status::ok};
    if (claim.index > 0)
      add_scaled(claim.witness, 1.0, problem_.equilibrium, sizes_.states + sizes_.inputs);
    const bool done = write_limits(problem_, claim, Coordinates::absolute, set, arena, monitor_);
    return {done ? Status::ok : Status::interrupted};
  }

  Ladder& ladder_;
  const Problem& problem_;
  const Sizes& sizes_;
  const ExactJob& job_;
  ExactResult& result_;
  Monitor& monitor_;
  double tol_ = std::max(job_.options.settings.tol, tolerance::least_tol);  // For all time.
  double step_tol_ = 0;     // The share of a limit that the search lets one step pass it by.
  bool compounds_ = false;  // Whether the last climb ended at an excess that builds up.
  bool tried_ = false;      // Whether an attempt has changed what the last solve left.
};

}  // namespace

Diagnosis solve_exactly(Ladder& ladder, const ExactJob& job, ExactResult& result,
                        Monitor& monitor) {
  return Exact(ladder, job, result, monitor).run();
}

std::uint64_t exact_bytes(const Sizes& sizes, int max_steps, const RowFormat& format) {
  const std::int64_t places = 2 * (max_steps + 3LL) * sizes.outputs;
  const std::uint64_t object =
      (sizeof(Search) + Arena::alignment - 1) / Arena::alignment * Arena::alignment;
  const std::uint64_t claiming =
      Search::bytes_before_rows(sizes) + numbering_bytes(places) + claim_bytes(sizes);
  const std::uint64_t searching =
      std::max(bytes_for<Search>(sizes, max_steps, format), claiming + Arena::alignment);
  return std::max(object + searching,
                  certificate_bytes(sizes) + claim_bytes(sizes) + Arena::alignment);
}

}  // namespace oinf::detail
