// The admissible set that several models have in common, after Pluymers and others (2005).
#pragma once

#include <functional>

#include "analysis/invariant/check.hpp"
#include "analysis/invariant/row_program.hpp"

namespace oinf::detail::invariant {

// A row of the tree: one model's limit, some steps ahead.
struct Branch {
  int model = 0;
  Origin origin{};
  std::vector<int> path;  // The model of each step, the latest step first.
  Values row;
  double room =
      0;  // Between the resting state and the limit, once the disturbance has had its way.
};

struct TreeOptions {
  double tol = 1e-9;  // Relative to each row's room.
  int max_steps = 100'000;
  int max_rows = 20'000;

  // Gets the newest branch when the tree grows suspiciously, and before a failure is returned.
  // It may throw, if the branch shows that the models can switch unstably.
  std::function<void(const Branch&)> inspect;
};

// It is kept up to date, so that the monitor's poll can report it.
struct TreeProgress {
  int steps = 0;
  int rows = 0;
};

// The set starts as every model's limits. Each row that it keeps must hold a step later under each
// model, which makes one child for each. A child that the set implies already is left out, and
// all its descendants with it. The tree ends when every row's children are implied.
class RowTree {
 public:
  // The plants have the same states and inputs, and the same origin.
  RowTree(const std::vector<Plant>& plants, const TreeOptions& options, TreeProgress& progress,
          Monitor& monitor);

  // Grows the tree to its end. Any other status than ok concerns the branch inspected last.
  Status grow();

  Candidate candidate();

  // Keeps for good the rows that the check could not show to be implied. The tree must grow again.
  void keep_doubted(const Doubts& doubts);

 private:
  struct Node {
    int parent;  // Negative for a limit.
    int model;   // Of the step from the parent, or of the limit.
    int limit;   // Its place among that model's limits.
    int depth;
    bool steady;  // A row on the constant input alone, which is its own child.
    double room = 0;
    bool pinned = false;       // Never to be dropped.
    bool replaceable = false;  // It was dropped for a reason that takes no tolerance.
  };

  [[nodiscard]] bool going() const { return status_ == Status::ok; }
  Term* proof_of(int id, int model) {
    return proofs_[static_cast<std::size_t>(id) * models_ + model];
  }
  void inspect(const Node& last, const double* row) const;
  void fail(Status status, const Node& node, const double* row);
  void plant_roots();
  void keep(Node node, const double* row, double limit);
  void enforce();
  bool offer(const Node& node, const double* row, double limit, Term* proof);
  void limit_the_input(int id);
  void offer_child(int id, int model, bool doubted = false);
  void drop_redundant(int begin, int end);
  void expand();
  bool substitute(const Term* proof);
  bool renew_proofs();

  const std::vector<Plant>& plants_;
  const TreeOptions& options_;
  TreeProgress& progress_;
  Monitor& monitor_;
  int width_;
  int models_;
  int sides_;  // Two if each row stands for its negative too.
  Rows rows_;
  std::vector<Node> nodes_;
  std::vector<int> roots_;  // The node of each limit of each model.
  std::vector<int> kept_;   // The nodes of the last candidate.
  RowProgram program_;
  Proofs proofs_;          // Of each node's children.
  Proofs reasons_;         // For which each node was dropped.
  ProofList substituted_;  // Those of proofs_ that use dropped rows, with their reasons put in,
  std::vector<int> substitutes_;  // and the place here of each of proofs_, or -1.
  std::vector<Term> sum_;
  Values rest_;
  Values child_;
  std::vector<Term> spare_;
  Status status_ = Status::ok;
  std::size_t room_ = 0;  // The number of nodes that have room for their proofs.
  int next_ = 0;          // The first node without children.
  int untested_ = 0;      // The nodes before this one were last tested before the last row came.
  int inspection_;        // The number of nodes at which the next inspection is due.
};

// The set, once it has passed the check.
Status common_set(const std::vector<Plant>& plants, const TreeOptions& options, Rows& out,
                  TreeProgress& progress, Monitor& monitor);

}  // namespace oinf::detail::invariant
