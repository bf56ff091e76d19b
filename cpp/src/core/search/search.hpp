// The admissibility index and the minimal set. docs/methods.md has the two facts that they rest on:
// being implied is monotone in time, and the facets of each limit are a prefix of its steps.
//
// A search only proposes. What it finds goes into a Claim, for the certificate stage to check.
#pragma once

#include "core/base/claim.hpp"
#include "core/search/chains.hpp"

namespace oinf::detail {

// What to do when the set reaches so far out that doubles cannot tell whether a later row cuts it.
enum class FarCuts : std::uint8_t {
  matter,  // Fail as out of range.
  ignore,  // Assume that none does, unless the last cut that was seen is far out too.
};

struct SearchOptions {
  Settings settings;
  FarCuts far_cuts = FarCuts::matter;
  bool minimal = true;   // Drop redundant rows. Otherwise the set is O_index, with all its rows.
  bool warm = false;     // Start from the chains of an earlier search.
  bool patient = false;  // Never give up a warm start, so that a spent budget loses no progress.
};

class Search {
 public:
  // Takes room for the rows of `max_steps` steps, or as many as the arena has left.
  Search(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format);

  Diagnosis run(const Problem& problem, const Model& model, const SearchOptions& options,
                Chains& chains, Monitor& monitor);

  // Runs again after a success, for new limits, which the model must already have. It reuses the
  // rows and the proofs, so the problem must be otherwise the same, and have no disturbance.
  Diagnosis run_with_new_limits(const Problem& problem, const SearchOptions& options,
                                Monitor& monitor);

  // Fills the claim. It reads no memory from `rows_begin` on, so the claim may lie there. `places`
  // is room for `place_count` numbers.
  void make_claim(Claim& claim, std::int32_t* places) const;
  [[nodiscard]] std::int64_t place_count() const { return 2LL * prober_.id(0, index_ + 2); }

  static std::uint64_t bytes_before_rows(const Sizes& sizes);
  [[nodiscard]] const void* rows_begin() const { return prober_.begin(); }
  // The memory from the end of the rows up to the annex is free.
  [[nodiscard]] const void* rows_end() const { return prober_.end(); }
  [[nodiscard]] const void* annex() const { return prober_.annex(); }

 private:
  enum class Finding : std::uint8_t { implied, needed, unclear };

  // index.cpp
  bool holds(Chain& chain, int step);
  int first_that_holds(Chain& chain, int failing);
  void keep_witness(Chain& chain);
  Chain& most_threatened();
  void find_index(int guess);

  // minimal.cpp
  void keep_proof(Chain& chain);
  [[nodiscard]] bool proof_stands(const Chain& chain) const;
  static void invalidate_proof(Chain& chain);
  void resize(Chain& chain, int length);
  void enforce_kept();
  void drop_steady_rows();
  void drop_slack_rows(Chain& chain, int guess);
  void drop_ties();
  bool grow_for(Chain& chain);
  void close();
  void minimise();

  // resume.cpp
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

  // search.cpp and make_claim.cpp
  void start_chains();
  void give_chains_weights();
  void check_range();
  [[nodiscard]] Diagnosis diagnose_run_of_cuts() const;
  void outline(Claim& claim) const;
  void prove(Claim& claim, std::int32_t* places) const;
  Diagnosis run_cold(const Problem& problem, const Model& model, Monitor& monitor);

  // In a large model, showing that a row is needed takes far more pivots than showing it implied.
  static constexpr int large_width = 16;
  [[nodiscard]] bool is_large() const {
    return !small_build && prober_.model().width() >= large_width;
  }
  [[nodiscard]] int step_between(int failing, int holding, double slack) const;
  void move_basis(int steps);

  [[nodiscard]] int kept_steps(const Chain& chain) const {
    return options_.minimal ? chain.length : index_ + 1;
  }
  template <class Visit>
  void for_each_limit(Visit visit) const;

  int* moved_;       // Room for a basis.
  double* witness_;  // In the model's coordinates.
  double* weights_;  // Room for the weights of every chain.
  Prober prober_;
  Chains* chains_ = nullptr;
  Chain* witnessed_ = nullptr;  // The chain whose last row the witness breaks.
  SearchOptions options_;
  int masked_steps_ =
      0;  // In a warm start, rows before this step are off unless a chain keeps them.
  int index_ = 0;
  bool dropped_rows_off_ = false;  // Whether the last solve left those rows switched off.
  bool resumed_ = false;           // Whether the stored rows were made by a warm start.
  bool outgrown_ = false;     // Whether a warm start failed only for want of rows in the packing.
  bool far_witness_ = false;  // Whether the witness is too far out for doubles to resolve.
  bool fragile_steady_ = false;  // Whether a steady row was dropped on a fragile verdict.
  bool within_range_ = false;    // Whether the set has been shown to have no far-out points.
};

}  // namespace oinf::detail
