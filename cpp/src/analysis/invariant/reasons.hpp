// Repairs proofs that use rows which have since been dropped, with no new LP.
#pragma once

#include "analysis/invariant/row_program.hpp"

namespace oinf::detail::invariant {

// The proof by which each dropped row was found to be redundant.
class Reasons {
 public:
  Reasons(const Rows& rows, const RowProgram& program) : rows_(rows), program_(program) {}

  void reserve(int rows) { reasons_.reserve(rows, rows_.width); }

  // Keeps the reason for dropping a row, if it proves the row's limit with no tolerance.
  void record(int id, const Terms& reason);

  // Writes the proof with each dropped row replaced by its reason. False if that cannot be done.
  bool substitute(Proof proof, Terms& out) const;

 private:
  const Rows& rows_;
  const RowProgram& program_;
  Proofs reasons_;
};

}  // namespace oinf::detail::invariant
