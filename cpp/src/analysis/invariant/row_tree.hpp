// The admissible set that several models have in common, after Pluymers and others (2005).
#pragma once

#include <functional>

#include "analysis/invariant/check.hpp"
#include "analysis/invariant/reasons.hpp"
#include "analysis/invariant/row_program.hpp"

namespace oinf::detail::invariant {

// A row of the tree: one model's limit, some steps ahead.
struct Branch {
  int model = 0;
  Origin origin{};
  std::vector<int> path;  // The model of each step, the latest step first.
  Values row;
  double room = 0;  // From the resting state to the row's limit, less what w can add on the way.
};

struct TreeOptions {
  double tol = 1e-9;  // The share of a limit's distance by which it may ever be passed.
  int max_steps = 100'000;
  int max_rows = 20'000;

  // Gets the newest branch when the tree grows suspiciously, and before a failure is returned.
  // It may throw, if the branch shows that the models can switch unstably.
  std::function<void(const Branch&)> inspect;
};

// The tree's depth and size, kept up to date so that the monitor's poll can report them.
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

  // The rows in force, with the proofs that the tree has for them.
  Claim claim();

  // Tightens the tree's tolerance, and adds the rows that the last claim failed for lack of. The
  // tree must then grow again.
  void answer(const std::vector<Doubt>& doubts);

 private:
  struct Node {
    int parent;  // Negative for a limit.
    int model;   // Of the step from the parent, or of the limit.
    int limit;   // For a limit, its index among that model's limits.
    int root;    // The node of the limit that it descends from.
    int depth;
    bool steady;          // A row on the constant input alone, which is its own child.
    bool pinned = false;  // Never to be dropped.
    double room = 0;      // See Branch.
  };

  [[nodiscard]] bool going() const { return status_ == Status::ok; }
  [[nodiscard]] std::size_t slot(int id, int model) const {
    return static_cast<std::size_t>(id) * models_ + model;
  }
  // How far the set may pass a child of this node, and still count as implying it.
  [[nodiscard]] double allowance(int id) const { return step_tol_ * nodes_[id].room; }

  double* terms_of(int root) { return terms_.data() + std::ptrdiff_t{root} * width_; }

  // row_tree.cpp
  void inspect(const Node& last, const double* row) const;
  void fail(Status status, const Node& node, const double* row);
  void add_limits();
  void keep(Node node, const double* row, double limit);
  void enforce();
  bool offer(const Node& node, const double* row, double limit);
  bool remove_noise(double* row, int root, double room);
  void limit_the_input(int id);
  void offer_child(int id, int model, bool pinned = false);
  void drop_redundant(int begin, int end);
  void expand();
  bool renew_proofs();

  // common_set.cpp
  [[nodiscard]] bool has_child(int id, int model) const;
  void pin_limit(int root);

  const std::vector<Plant>& plants_;
  const TreeOptions& options_;
  TreeProgress& progress_;
  Monitor& monitor_;
  int width_;
  int models_;
  int sides_;        // Two if each row stands for its negative too.
  double step_tol_;  // The share of a row's room by which it may be passed in one step.
  Rows rows_;
  std::vector<Node> nodes_;  // One for each row, in force or not.
  std::vector<int> roots_;   // The node of each limit of each model.
  std::vector<int> kept_;    // The nodes of the last claim.
  RowProgram program_;
  Proofs proofs_;  // That the set implies each node's child under each model, by `slot`.
  Reasons reasons_;
  Values terms_;  // For each limit's node and each column, the largest terms of its descendants.
  Values rest_;   // A point that is in every invariant set.
  Values child_;  // Scratch for a row.
  Terms proof_;   // Scratch for a proof.
  Status status_ = Status::ok;
  int next_ = 0;      // The first node without children.
  int untested_ = 0;  // The nodes before this one have not been tested against the newest rows.
  int inspection_;    // The number of nodes at which the next inspection is due.
};

}  // namespace oinf::detail::invariant
