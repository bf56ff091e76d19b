// The admissibility index and the minimal set. docs/methods.md has the two facts that they rest on:
// being implied is monotone in time, and the facets of each limit are a prefix of its steps.
#pragma once

#include "core/model/set_writer.hpp"
#include "core/search/chains.hpp"

namespace oinf::detail {

class Search {
 public:
  // Takes what is left of the arena, up to `max_steps` steps.
  Search(Arena& arena, Chains& chains, const Sizes& sizes, int max_steps);

  // Status::numerical from a model that is not careful asks for one that is.
  Diagnosis find_index(const Problem& problem, const Model& model, const Settings& settings,
                       Monitor& monitor);

  // After find_index: drops every redundant row.
  Diagnosis minimise();

  // Both of these, starting from the chains of an earlier search. A `patient` one takes any number
  // of single steps, which the chains keep even if the budget then runs out.
  Diagnosis resume(const Problem& problem, const Model& model, const Settings& settings,
                   bool patient, Monitor& monitor);

  [[nodiscard]] int index() const { return index_; }

  // After minimise: the set in the user's coordinates.
  [[nodiscard]] int rows() const;
  void write(SetArrays out) const;
  void write_witness(double* out) const;

 private:
  enum class Finding : std::uint8_t { implied, needed, unclear };

  bool holds(Chain& chain, int step);
  int first_that_holds(Chain& chain, int failing);
  void keep_witness(const Chain& chain, int step);
  void raise_index();
  double distant_reach();
  void check_witness();

  void keep_proof(Chain& chain);
  [[nodiscard]] bool proof_stands(const Chain& chain) const;
  void resize(Chain& chain, int length);
  void enforce_kept();
  void drop_slack_rows(Chain& chain);
  void drop_ties();
  void close();
  void drop_steady_rows();

  Finding examine(Chain& chain, int* unless_implied);
  bool lengthen(Chain& chain, int moves);
  bool shorten(Chain& chain, int moves);
  bool find_witness();
  bool confirm(bool patient);

  Chains& chains_;
  double* witness_;
  Prober prober_;
  int masked_steps_ = 0;  // In a warm start, the steps whose dropped rows are switched off.
  int index_ = 0;
  double witness_doubt_ = 0;
};

}  // namespace oinf::detail
