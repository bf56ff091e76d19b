// The admissibility index and the minimal set. docs/methods.md has the two facts that they rest on:
// being implied is monotone in time, and the facets of each limit are a prefix of its steps.
//
// A search only proposes. What it finds goes into a Claim, for the certificate stage to check.
#pragma once

#include "core/base/claim.hpp"
#include "core/search/chains.hpp"

namespace oinf::detail {

// What to do where doubles cannot tell whether a set is cut again, very far out.
enum class FarCuts : std::uint8_t {
  matter,  // Fail as out of range.
  ignore,  // Take them for rounding noise, unless the last visible cut is far out too.
};

struct SearchOptions {
  Settings settings;
  FarCuts far_cuts = FarCuts::matter;
  bool minimal = true;   // Otherwise the set is O_index, with all its rows.
  bool warm = false;     // Start from the chains of an earlier search.
  bool patient = false;  // Take any number of warm steps, which the chains keep if the budget ends.
};

class Search {
 public:
  // Takes what is left of the arena, up to `max_steps` steps.
  Search(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format);

  Diagnosis run(const Problem& problem, const Model& model, const SearchOptions& options,
                Chains& chains, Monitor& monitor);

  // After a run that succeeded: the same for a problem that differs only in its limits, as the
  // model now does. It keeps the rows and the proofs, so the problem must have no disturbance.
  Diagnosis run_with_new_limits(const Problem& problem, const SearchOptions& options,
                                Monitor& monitor);

  // It needs none of the memory from `rows_begin` on. `places` is room for `place_count` numbers.
  void make_claim(Claim& claim, std::int32_t* places) const;
  [[nodiscard]] std::int64_t place_count() const { return 2LL * prober_.id(0, index_ + 2); }

  static std::uint64_t bytes_before_rows(const Sizes& sizes);
  [[nodiscard]] const void* rows_begin() const { return prober_.begin(); }
  // Between these, the memory is free.
  [[nodiscard]] const void* rows_end() const { return prober_.end(); }
  [[nodiscard]] const void* annex() const { return prober_.annex(); }

 private:
  enum class Finding : std::uint8_t { implied, needed, unclear };

  void start_chains();
  void give_chains_weights();
  bool holds(Chain& chain, int step);
  int first_that_holds(Chain& chain, int failing);
  void keep_witness();
  Chain& most_threatened();
  void find_index(int guess);
  void check_range();

  void keep_proof(Chain& chain);
  [[nodiscard]] bool proof_stands(const Chain& chain) const;
  void resize(Chain& chain, int length);
  void enforce_kept();
  void drop_steady_rows();
  void drop_slack_rows(Chain& chain, int guess);
  void drop_ties();
  bool grow_for(Chain& chain);
  void close();
  void minimise();

  Finding examine(Chain& chain, int* unless_implied);
  bool lengthen(Chain& chain, int moves);
  bool shorten(Chain& chain, int moves);
  [[nodiscard]] bool rests_on_earlier_rows(const Chain& chain) const;
  bool scale_point_to_witness(const Chain& longest);
  bool find_witness();
  [[nodiscard]] int max_moves() const;
  void pack_rows(int spare_steps);
  bool resume(const Problem& problem, const Model& model, Monitor& monitor);
  bool confirm(bool same_rows);
  bool old_proof_holds(Chain& chain) const;
  bool old_point_holds(Chain& chain);
  void forget_leads();
  void keep_point(Chain& chain);
  [[nodiscard]] double* point_of(const Chain& chain) const;

  void outline(Claim& claim) const;
  void prove(Claim& claim, std::int32_t* places) const;
  Diagnosis run_cold(const Problem& problem, const Model& model, Monitor& monitor);

  [[nodiscard]] bool is_large() const;
  [[nodiscard]] int step_between(int failing, int holding, double slack) const;
  void move_basis(int steps);

  [[nodiscard]] int kept_steps(const Chain& chain) const {
    return options_.minimal ? chain.length : index_ + 1;
  }
  template <class Visit>
  void for_each_limit(Visit visit) const;

  int* moved_;  // Room for a basis.
  double* witness_;
  double* weights_;
  Prober prober_;
  Chains* chains_ = nullptr;
  SearchOptions options_;
  int masked_steps_ = 0;  // In a warm start, the steps whose dropped rows are switched off.
  int index_ = 0;
  bool dropped_rows_off_ = false;  // Whether they are so already, as a solve begins.
  bool resumed_ = false;           // Whether the rows were made by a warm start.
  bool outgrown_ = false;          // Whether a warm start failed only because the rows were packed.
  bool far_witness_ = false;
  bool fragile_steady_ = false;
  bool within_range_ = false;  // Whether that has been shown.
};

}  // namespace oinf::detail
