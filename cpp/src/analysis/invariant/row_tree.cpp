#include "analysis/invariant/row_tree.hpp"

#include <utility>

#include "analysis/base/workspace.hpp"
#include "analysis/invariant/least_set.hpp"
#include "analysis/invariant/tolerances.hpp"
#include "core/base/matrix.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail::invariant {
namespace {

constexpr int first_inspection = 1024;  // Nodes. Each later one waits for twice as many.
constexpr int usual_shrinkings = 3;     // Any later one brings an inspection too.

void raise_to(double* largest, const double* row, int width) {
  for (int k = 0; k < width; ++k) largest[k] = std::max(largest[k], std::abs(row[k]));
}

}  // namespace

RowTree::RowTree(const std::vector<Plant>& plants, const TreeOptions& options,
                 TreeProgress& progress, Monitor& monitor)
    : plants_(plants),
      options_(options),
      progress_(progress),
      monitor_(monitor),
      width_(plants[0].width),
      models_(static_cast<int>(plants.size())),
      sides_(std::all_of(plants.begin(), plants.end(), std::mem_fn(&Plant::symmetric)) ? 2 : 1),
      step_tol_(tightening * options.tol),
      rows_(width_),
      program_(rows_, sides_ == 2, monitor),
      reasons_(rows_, program_),
      child_(width_),
      inspection_(first_inspection) {
  constexpr int usual_nodes = 64;
  rows_.reserve(usual_nodes);
  nodes_.reserve(usual_nodes);
  reasons_.reserve(usual_nodes);
  proofs_.reserve(slot(usual_nodes, 0), width_);
  proof_.reserve(2 * child_.size());
  add_limits();
}

Status RowTree::grow() {
  do {
    expand();
    drop_redundant(0, std::exchange(untested_, 0));
    if (going()) status_ = program_.status();
  } while (renew_proofs());
  return status_;
}

void RowTree::inspect(const Node& last, const double* row) const {
  Branch branch{0, {}, {}, Values(row, row + width_), last.room};
  const Node* node = &last;
  for (; node->parent >= 0; node = &nodes_[node->parent]) branch.path.push_back(node->model);
  std::reverse(branch.path.begin(), branch.path.end());
  branch.model = node->model;
  branch.origin = plants_[node->model].origins[node->limit];
  options_.inspect(branch);
}

void RowTree::fail(Status status, const Node& node, const double* row) {
  status_ = status;
  if (status != Status::interrupted) inspect(node, row);
}

void RowTree::add_limits() {
  Rest rest = find_rest(plants_, monitor_);
  if (rest.status != Status::ok) {
    const double* const row = plants_[rest.model].limits.row(rest.limit);
    return fail(rest.status, {-1, rest.model, rest.limit, 0, 0, false}, row);
  }
  rest_ = std::move(rest.state);
  for (int model = 0; model < models_; ++model) {
    const Rows& limits = plants_[model].limits;
    for (int i = 0; i < limits.size() && going(); i += sides_) {
      const int id = rows_.size();
      roots_.push_back(id);
      terms_.resize(terms_.size() + width_);
      keep({-1, model, i, id, 0, false}, limits.row(i), limits.h[i]);
    }
  }
  enforce();
  const int roots = rows_.size();
  for (int id = 0; id < roots && plants_[0].states < width_; ++id) {
    for (const Plant& plant : plants_)
      raise_to(terms_of(id), gain_terms(plant, rows_.row(id), monitor_).data(), width_);
  }
  for (int id = 0; id < roots; ++id) limit_the_input(id);
}

// Adds a node, unless it shows that there is no set or passes a size limit.
void RowTree::keep(Node node, const double* row, double limit) {
  const std::uint64_t node_bytes = std::uint64_t{sizeof(Term)} * (width_ + 1) * (models_ + 3);
  node.room = limit - dot(row, rest_.data(), width_);
  if (!(norm_max(row, width_) < diverged)) return fail(Status::numerical, node, row);
  if (!(node.room > 0)) return fail(Status::empty_set, node, row);
  if (node.depth > options_.max_steps) return fail(Status::step_limit, node, row);
  if ((program_.count() + 1) * sides_ > options_.max_rows ||
      4 * node_bytes * nodes_.size() > max_bytes)
    return fail(Status::workspace_full, node, row);
  raise_to(terms_of(node.root), row, width_);
  nodes_.push_back(node);
  rows_.append(row, limit);
}

// Puts the new nodes in force, and has the newest inspected if the tree grows suspiciously.
void RowTree::enforce() {
  if (!going() || nodes_.empty()) return;
  const int shrinkings = program_.shrinkings();
  program_.add_all();
  const double* const row = rows_.row(rows_.size() - 1);
  if (program_.status() != Status::ok) return fail(program_.status(), nodes_.back(), row);
  progress_ = {std::max(progress_.steps, nodes_.back().depth), program_.count() * sides_};
  const bool crowded = rows_.size() >= inspection_;
  if (crowded) inspection_ = 2 * rows_.size();
  if (crowded || program_.shrinkings() > std::max(shrinkings, usual_shrinkings))
    inspect(nodes_.back(), row);
}

// Keeps the row and returns true, unless the set implies it. Then proof_ says why.
bool RowTree::offer(const Node& node, const double* row, double limit) {
  if (!node.pinned && program_.implies(row, limit, allowance(node.parent), proof_)) return false;
  keep(node, row, limit);
  enforce();
  return true;
}

// Applies the rule for zero to a row and returns true, if that leaves no entry for any state. So a
// steady gain of noise limits no input, and a branch ends even if no finite set of rows is exact.
bool RowTree::remove_noise(double* row, int root, double room) {
  const auto is_zero = [&](int k) {
    const double size = std::abs(row[k]);
    return zero::is_rounding(size, terms_of(root)[k]) && zero::is_out_of_range(size, room);
  };
  for (int k = 0; k < plants_[0].states; ++k) {
    if (!is_zero(k)) return false;
  }
  for (int k = 0; k < width_; ++k) row[k] = is_zero(k) ? 0 : row[k];
  return true;
}

// A constant input must leave epsilon of the row's limit free at each model's steady state.
// As a branch forgets the state, these rows come to imply it, and so the tree ends.
void RowTree::limit_the_input(int id) {
  if (plants_[0].states == width_) return;
  for (int model = 0; model < models_ && going(); ++model) {
    const Plant& plant = plants_[model];
    Response response = respond(plant, rows_.row(id), monitor_);
    const double left = rows_.h[id] - response.support;
    const Node node{id, model, 0, nodes_[id].root, nodes_[id].depth, true, false, left};
    if (response.status != Status::ok) return fail(response.status, node, rows_.row(id));
    if (!(left > 0)) return fail(Status::empty_set, node, rows_.row(id));
    remove_noise(response.settled.data(), node.root, left);
    offer(node, response.settled.data(), (1 - plant.epsilon) * left);
  }
}

// Gives a row's child a proof, by keeping the child if need be.
void RowTree::offer_child(int id, int model, bool pinned) {
  int child = id;
  if (!nodes_[id].steady) {
    const double limit = rows_.h[id] - plants_[model].step(rows_.row(id), child_.data());
    child = rows_.size();
    const int root = nodes_[id].root;
    const bool steady = !pinned && remove_noise(child_.data(), root, nodes_[id].room);
    const Node node{id, model, 0, root, nodes_[id].depth + 1, steady, pinned};
    if (!offer(node, child_.data(), limit)) return proofs_.assign(slot(id, model), proof_);
    if (!going()) return;
    if (!steady) limit_the_input(child);
  }
  proof_.assign(1, {child, 1});
  proofs_.assign(slot(id, model), proof_);
}

// Latest first, so that the earliest of several equal rows is the one that stays.
void RowTree::drop_redundant(int begin, int end) {
  for (int id = end - 1; id >= begin && going(); --id) {
    if (!program_.in_force(id) || nodes_[id].pinned) continue;
    if (program_.drop_if_implied(id, tightening * allowance(id), proof_))
      reasons_.record(id, proof_);
  }
}

// A generation at a time. A row that later ones have made redundant needs no children.
void RowTree::expand() {
  while (next_ < rows_.size() && going()) {
    const int end = rows_.size();
    untested_ = next_;
    drop_redundant(next_, end);
    for (; next_ < end; ++next_) {
      // To and fro through the models, so that each LP is near the one before it.
      for (int k = 0; k < models_ && program_.in_force(next_) && going(); ++k)
        offer_child(next_, next_ % 2 == 0 ? k : models_ - 1 - k);
    }
  }
}

// Replaces the proofs that use a row since dropped. Returns whether that brought a row back.
// Such a row is pinned, or it could come and go for ever.
bool RowTree::renew_proofs() {
  const auto in_force = [&](const Term& term) { return program_.in_force(term.row); };
  const int count = rows_.size();
  for (int id = 0; id < count && going(); ++id) {
    for (int model = 0; model < models_ && program_.in_force(id) && going(); ++model) {
      const Proof proof = proofs_[slot(id, model)];
      if (std::all_of(proof.begin(), proof.end(), in_force)) continue;
      if (reasons_.substitute(proof, proof_)) {
        proofs_.assign(slot(id, model), proof_);
      } else {
        program_.start_from(proof);
        offer_child(id, model);
      }
    }
  }
  for (int id = count; id < rows_.size(); ++id) nodes_[id].pinned = true;
  return going() && rows_.size() > count;
}

}  // namespace oinf::detail::invariant
