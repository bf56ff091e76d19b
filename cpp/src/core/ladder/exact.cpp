#include "core/ladder/exact.hpp"

#include "core/base/tolerances.hpp"
#include "core/certificate/check.hpp"
#include "core/certificate/write_set.hpp"
#include "core/ladder/witness.hpp"

namespace oinf::detail {
namespace {

std::uint64_t certificate_bytes(const Sizes& sizes) {
  return std::max(writing_bytes(sizes), checking_bytes(sizes));
}

// A claim, and the memory to write and check it.
std::uint64_t claim_bytes(const Sizes& sizes, std::int64_t places) {
  return sizeof(Claim) + bytes_for<Claim>(sizes) +
         std::max<std::uint64_t>(certificate_bytes(sizes),
                                 places * sizeof(std::int32_t) + Arena::alignment);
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

Diagnosis certify(const Problem& problem, const Search& search, const Strictness& strictness,
                  const ExactJob& job, ExactResult& result, Arena arena, Monitor& monitor) {
  const Sizes& sizes = problem.sizes;
  result.claim = arena.make<Claim>(sizes);
  auto* const places = Arena(arena).take<std::int32_t>(search.place_count());
  if (places == nullptr) return {Status::workspace_full};
  Claim& claim = *result.claim;
  search.make_claim(claim, places);
  result.set = job.out;
  if (job.out.H == nullptr) {
    result.set = {arena.take<double>(claim.set_rows * (sizes.states + sizes.inputs) + quad),
                  arena.take<double>(claim.set_rows), arena.take<Origin>(claim.set_rows)};
    if (arena.remaining() < certificate_bytes(sizes)) return {Status::workspace_full};
  } else if (claim.set_rows > job.max_rows) {
    return {Status::workspace_full, "max_rows", 0, static_cast<double>(claim.set_rows)};
  }
  const bool only_limits = job.last_claim != nullptr && result.rung == Precision::scaled &&
                           same_rows(claim, *job.last_claim, sizes);
  if (only_limits) claim.compensated = job.last_claim->compensated;
  result.written = true;
  if (!write_set(problem, claim, result.set, arena, monitor, only_limits))
    return {Status::interrupted};
  if (!strictness.resolvable) polish_witness(problem, claim, result.set);
  if (strictness.resolvable && claim.index > 0) draw_witness_in(problem, claim, result.set);
  const Status status = check_claim(problem, claim, result.set, strictness, arena, monitor);
  if (problem.equilibrium != nullptr && claim.index > 0) {
    add_scaled(claim.witness, 1.0, problem.equilibrium, sizes.states + sizes.inputs);
  }
  return {status};
}

}  // namespace

Diagnosis solve_exactly(Ladder& ladder, const ExactJob& job, ExactResult& result,
                        Monitor& monitor) {
  const Problem& problem = ladder.problem;
  const Settings& settings = job.options.settings;
  return climb(ladder, monitor, [&](const Model& model, Precision rung, Arena arena) -> Diagnosis {
    result.rung = rung;
    result.search = nullptr;
    const Arena whole = arena;
    SearchOptions options = job.options;
    options.far_cuts = rung == Precision::in_range ? FarCuts::ignore : FarCuts::matter;
    Search* search = rung == Precision::scaled ? job.last_search : nullptr;
    Diagnosis found;
    if (search != nullptr) {
      found = search->run_with_new_limits(problem, options, monitor);
    } else {
      Chains* const chains = job.chains != nullptr ? job.chains : arena.make<Chains>(problem.sizes);
      search = arena.make<Search>(problem.sizes, settings.max_steps, row_format(problem, model));
      if (!arena.fits()) return {Status::workspace_full};
      found = search->run(problem, model, options, *chains, monitor);
    }
    if (!found.ok()) return found;

    // The claim takes the place of the stored rows, unless there is room to keep them for next
    // time.
    Arena room = whole.part(search->rows_begin());
    if (job.chains != nullptr) {
      const Arena beside = whole.part(search->rows_end(), search->annex());
      const bool keep = beside.remaining() >= claim_bytes(problem.sizes, search->place_count());
      if (keep) room = beside;
      if (keep) result.search = search;
      if (room.remaining() < claim_bytes(problem.sizes, 0)) return {Status::workspace_full};
    }
    const Strictness strictness{std::max(settings.tol, tolerance::least_tol), model.truncated,
                                rung < Precision::precise && !model.faint_gain,
                                rung >= Precision::precise};
    return certify(problem, *search, strictness, job, result, room, monitor);
  });
}

std::uint64_t exact_bytes(const Sizes& sizes, int max_steps, const RowFormat& format) {
  const std::int64_t places = 2 * (max_steps + 3LL) * sizes.outputs;
  const std::uint64_t certifying = Search::bytes_before_rows(sizes) + claim_bytes(sizes, places);
  return sizeof(Search) + std::max(bytes_for<Search>(sizes, max_steps, format), certifying);
}

}  // namespace oinf::detail
