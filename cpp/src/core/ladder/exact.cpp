#include "core/ladder/exact.hpp"

#include "core/base/tolerances.hpp"
#include "core/certificate/check.hpp"
#include "core/certificate/write_set.hpp"

namespace oinf::detail {
namespace {

std::uint64_t certificate_bytes(const Sizes& sizes) {
  return std::max(writing_bytes(sizes), checking_bytes(sizes));
}

// The stored rows are no longer needed, so the claim and the set take their place.
Diagnosis certify(const Problem& problem, const Search& search, const Strictness& strictness,
                  const ExactJob& job, ExactResult& result, Arena arena, Monitor& monitor) {
  const Sizes& sizes = problem.sizes;
  result.claim = arena.make<Claim>(sizes);
  if (!arena.fits()) return {Status::workspace_full};
  Claim& claim = *result.claim;
  search.outline(claim);
  result.set = job.out;
  if (job.out.H == nullptr) {
    result.set = {arena.take<double>(claim.set_rows * (sizes.states + sizes.inputs) + quad),
                  arena.take<double>(claim.set_rows), arena.take<Origin>(claim.set_rows)};
  } else if (claim.set_rows > job.max_rows) {
    return {Status::workspace_full, "max_rows", 0, static_cast<double>(claim.set_rows)};
  }
  if (arena.remaining() + Arena::alignment < certificate_bytes(sizes)) {
    return {Status::workspace_full};
  }
  result.written = true;
  if (!write_set(problem, claim, result.set, arena, monitor)) return {Status::interrupted};
  search.prove(claim, result.set.origins);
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
    const Arena whole = arena;
    Chains* const chains = job.chains != nullptr ? job.chains : arena.make<Chains>(problem.sizes);
    Search search(arena, problem.sizes, settings.max_steps, row_format(problem, model));
    if (!arena.fits()) return {Status::workspace_full};
    SearchOptions options = job.options;
    options.far_cuts = rung == Precision::in_range ? FarCuts::ignore : FarCuts::matter;
    const Diagnosis found = search.run(problem, model, options, *chains, monitor);
    if (!found.ok()) return found;
    const Strictness strictness{std::max(settings.tol, tolerance::least_tol), model.truncated,
                                rung < Precision::precise && !model.faint_gain};
    return certify(problem, search, strictness, job, result, whole.from(search.rows_begin()),
                   monitor);
  });
}

std::uint64_t exact_bytes(const Sizes& sizes, int max_steps, const RowFormat& format) {
  const std::uint64_t certifying = Search::bytes_before_rows(sizes) + sizeof(Claim) +
                                   bytes_for<Claim>(sizes) + certificate_bytes(sizes);
  return std::max(bytes_for<Search>(sizes, max_steps, format), certifying);
}

}  // namespace oinf::detail
