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

  // These two need none of the memory from `rows_begin` on. The first fills in all of the claim but
  // its proofs. The second adds those, given the origins of the set's rows.
  void outline(Claim& claim) const;
  void prove(Claim& claim, const Origin* origins) const;

  static std::uint64_t bytes_before_rows(const Sizes& sizes);
  [[nodiscard]] const void* rows_begin() const { return prober_.begin(); }
  [[nodiscard]] const void* rows_end() const { return prober_.end(); }

 private:
  enum class Finding : std::uint8_t { implied, needed, unclear };

  void start_chains();
  void give_chains_weights();
  bool holds(Chain& chain, int step);
  int first_that_holds(Chain& chain, int failing);
  void keep_witness();
  void find_index(int guess);
  void check_range();

  void keep_proof(Chain& chain);
  [[nodiscard]] bool proof_stands(const Chain& chain) const;
  void resize(Chain& chain, int length);
  void enforce_kept();
  void drop_steady_rows();
  void drop_slack_rows(Chain& chain);
  void drop_ties();
  bool grow_for(Chain& chain);
  void close();
  void minimise();

  Finding examine(Chain& chain, int* unless_implied);
  bool lengthen(Chain& chain, int moves);
  bool shorten(Chain& chain, int moves);
  bool find_witness();
  bool confirm();

  [[nodiscard]] int kept_steps(const Chain& chain) const {
    return options_.minimal ? chain.length : index_ + 1;
  }
  template <class Visit>
  void for_each_limit(Visit visit) const;

  double* witness_;
  double* weights_;
  Prober prober_;
  Chains* chains_ = nullptr;
  SearchOptions options_;
  int masked_steps_ = 0;  // In a warm start, the steps whose dropped rows are switched off.
  int index_ = 0;
  bool far_witness_ = false;
  bool fragile_steady_ = false;
  bool within_range_ = false;  // Whether that has been shown.
};

}  // namespace oinf::detail
