// The admissibility index and the minimal set. docs/methods.md has the two facts that they rest on:
// being implied is monotone in time, and the facets of each limit are a prefix of its steps.
#pragma once

#include "core/prober.hpp"

namespace oinf::detail {

class Search {
 public:
  Search(Arena& arena, const Sizes& sizes, int max_steps);

  // Status::numerical from a model that is not careful asks for one that is.
  Diagnosis find_index(const Problem& problem, const Model& model, const Settings& settings,
                       Monitor& monitor);

  // After find_index: drops every redundant row.
  Diagnosis minimise();

  [[nodiscard]] int index() const { return index_; }

  // After minimise: the set in the user's coordinates.
  [[nodiscard]] int rows() const;
  void write(SetWriter out);
  void write_witness(double* out) const;

 private:
  // The rows of one limit, of which the first `length` are kept.
  struct Chain {
    Limit limit;
    int length;
    bool steady;   // Whether its steady row is kept.
    bool raised;   // Whether it raised the index.
    bool tied;     // Whether its last row may only repeat others.
    int* proof;    // A basis that shows its first dropped row implied,
    std::int8_t* proof_sides;  // and the side of each member that counts, or zero.
  };

  void make_chains();
  bool holds(Chain& chain, int step);
  int first_that_holds(Chain& chain, int failing);
  void check_witness();

  void keep_proof(Chain& chain);
  [[nodiscard]] bool proof_stands(const Chain& chain) const;
  void resize(Chain& chain, int length);
  void enforce_kept();
  void drop_slack_rows(Chain& chain);
  void drop_ties();
  void close();
  void drop_steady_rows();

  Chain* chains_;
  int* proofs_;
  std::int8_t* proof_sides_;
  double* witness_;
  Prober prober_;
  int chain_count_ = 0;
  int index_ = 0;
  double witness_doubt_ = 0;
};

}  // namespace oinf::detail
