#include "analysis/invariant/row_tree.hpp"

#include <utility>

#include "analysis/base/workspace.hpp"
#include "analysis/invariant/least_set.hpp"
#include "analysis/invariant/tolerances.hpp"
#include "core/base/matrix.hpp"

namespace oinf::detail::invariant {
namespace {

constexpr int first_inspection = 1024;  // Nodes. Each later one waits for twice as many.
constexpr int usual_shrinkings = 3;
constexpr int most_checks = 64;
constexpr std::size_t spare_nodes = 32;
constexpr int substitutions_per_column = 2;  // With more, an LP is quicker.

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
      rows_(width_),
      program_(rows_, sides_ == 2, monitor),
      proofs_(width_),
      reasons_(width_),
      child_(width_),
      spare_(width_ + 1),
      inspection_(first_inspection) {
  constexpr int usual_nodes = 64;
  rows_.reserve(usual_nodes);
  nodes_.reserve(usual_nodes);
  plant_roots();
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

void RowTree::plant_roots() {
  Rest rest = find_rest(plants_, monitor_);
  if (rest.status != Status::ok) {
    const double* const row = plants_[rest.model].limits.row(rest.limit);
    return fail(rest.status, {-1, rest.model, rest.limit, 0, false}, row);
  }
  rest_ = std::move(rest.state);
  for (int model = 0; model < models_; ++model) {
    const Rows& limits = plants_[model].limits;
    const bool repeated =
        model > 0 && limits.H == plants_[0].limits.H && limits.h == plants_[0].limits.h;
    for (int i = 0; i < limits.size() && going(); i += sides_) {
      const int id = repeated ? i / sides_ : rows_.size();
      roots_.push_back(id);
      if (!repeated) keep({-1, model, i, 0, false}, limits.row(i), limits.h[i]);
    }
  }
  enforce();
  for (int id = 0, roots = rows_.size(); id < roots; ++id) limit_the_input(id);
}

void RowTree::keep(Node node, const double* row, double limit) {
  const std::uint64_t node_bytes = std::uint64_t{sizeof(Term)} * (width_ + 1) * (models_ + 3);
  node.room = limit - dot(row, rest_.data(), width_);
  if (!(norm_max(row, width_) < diverged)) return fail(Status::numerical, node, row);
  if (!(node.room > 0)) return fail(Status::empty_set, node, row);
  if (node.depth > options_.max_steps) return fail(Status::step_limit, node, row);
  if ((program_.count() + 1) * sides_ > options_.max_rows ||
      4 * node_bytes * nodes_.size() > max_bytes)
    return fail(Status::workspace_full, node, row);
  nodes_.push_back(node);
  rows_.append(row, limit);
  if (nodes_.size() > room_) {
    room_ = nodes_.size() + std::max(nodes_.size() / 4, spare_nodes);
    proofs_.resize(room_ * models_);
    reasons_.resize(room_);
  }
}

// Puts the rows kept in force.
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

// Keeps the row unless the set implies it. Returns whether it was kept.
bool RowTree::offer(const Node& node, const double* row, double limit, Term* proof) {
  const double allowed = new_row_share * options_.tol * nodes_[node.parent].room;
  if (!node.pinned && program_.implies(row, limit, allowed, proof)) return false;
  keep(node, row, limit);
  enforce();
  return going();
}

// A constant input must leave epsilon of the row's limit free at each model's steady state.
// As a branch forgets the state, these rows come to imply it, and so the tree ends.
void RowTree::limit_the_input(int id) {
  if (plants_[0].states == width_) return;
  for (int model = 0; model < models_ && going(); ++model) {
    const Plant& plant = plants_[model];
    const Response response = respond(plant, rows_.row(id), monitor_);
    const double left = rows_.h[id] - response.support;
    const Node node{id, model, 0, nodes_[id].depth, true, left};
    if (response.status != Status::ok) return fail(response.status, node, rows_.row(id));
    if (!(left > 0)) return fail(Status::empty_set, node, rows_.row(id));
    offer(node, response.settled.data(), (1 - plant.epsilon) * left, spare_.data());
  }
}

void RowTree::offer_child(int id, int model, bool doubted) {
  int child = id;
  if (!nodes_[id].steady) {
    const double limit = rows_.h[id] - plants_[model].step(rows_.row(id), child_.data());
    const Node node{id, model, 0, nodes_[id].depth + 1, false, 0, doubted};
    child = rows_.size();
    if (!offer(node, child_.data(), limit, proof_of(id, model))) return;
    limit_the_input(child);
  }
  proof_of(id, model)[0] = {child, 1};
  proof_of(id, model)[1] = {};
}

// Latest first, so that the earliest of several equal rows is the one that stays.
void RowTree::drop_redundant(int begin, int end) {
  for (int id = end - 1; id >= begin && going(); --id) {
    if (!program_.in_force(id) || nodes_[id].pinned) continue;
    const double allowed = kept_row_share * options_.tol * nodes_[id].room;
    if (!program_.drop_if_implied(id, allowed, reasons_[id])) continue;
    double bound = 0;
    for (const Term* term = reasons_[id]; term->row >= 0; ++term)
      bound += term->row == id ? HUGE_VAL : std::abs(term->weight) * rows_.h[term->row];
    nodes_[id].replaceable = bound <= rows_.h[id];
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

// Puts in each dropped row's reason for it, which saves an LP. False if that cannot be done.
bool RowTree::substitute(const Term* proof) {
  sum_.clear();
  const auto add = [&](const Term* terms, double factor) {
    for (; terms->row >= 0; ++terms) {
      const auto same =
          std::find_if(sum_.begin(), sum_.end(), [&](Term t) { return t.row == terms->row; });
      (same != sum_.end() ? *same : sum_.emplace_back(Term{terms->row, 0})).weight +=
          factor * terms->weight;
    }
  };
  add(proof, 1);
  for (int left = substitutions_per_column * width_;; --left) {
    const auto stale =
        std::find_if(sum_.begin(), sum_.end(), [&](Term t) { return !program_.in_force(t.row); });
    if (stale == sum_.end()) break;
    if (left == 0 || !nodes_[stale->row].replaceable) return false;
    const Term term = std::exchange(*stale, sum_.back());
    sum_.pop_back();
    add(reasons_[term.row], term.weight);
  }
  substituted_.open();
  for (const Term term : sum_) substituted_.add(term);
  return true;
}

// Replaces the proofs that use a row since dropped. Returns whether that brought a row back.
// Such a row stays, or it could come and go for ever.
bool RowTree::renew_proofs() {
  const auto stale = [&](const Term* term) {
    while (term->row >= 0 && program_.in_force(term->row)) ++term;
    return term->row >= 0;
  };
  const int count = rows_.size();
  substituted_.clear();
  substituted_.reserve(count, 2 * static_cast<std::size_t>(width_));
  substitutes_.assign(nodes_.size() * models_, -1);
  for (int id = 0; id < count && going(); ++id) {
    for (int model = 0; model < models_ && program_.in_force(id) && going(); ++model) {
      const Term* const proof = proof_of(id, model);
      if (!stale(proof)) continue;
      if (substitute(proof)) {
        substitutes_[static_cast<std::size_t>(id) * models_ + model] =
            static_cast<int>(substituted_.size()) - 1;
        continue;
      }
      program_.start_from_proof(proof);
      offer_child(id, model);
    }
  }
  for (int id = count; id < rows_.size(); ++id) nodes_[id].pinned = true;
  return going() && rows_.size() > count;
}

Candidate RowTree::candidate() {
  Candidate out(width_);
  out.set.reserve(program_.count() * sides_);
  out.allowed.reserve(out.set.h.capacity());
  kept_.clear();
  kept_.reserve(program_.count());
  std::vector<int> places(nodes_.size(), -1);
  for (int id = 0; id < rows_.size(); ++id) {
    if (!program_.in_force(id)) continue;
    kept_.push_back(id);
    places[id] = out.set.size();
    for (int side = 0; side < sides_; ++side) {
      out.set.append(rows_.row(id), rows_.h[id], side == 0 ? 1 : -1);
      out.allowed.push_back(options_.tol * nodes_[id].room);
    }
  }
  const auto copy = [&](const Term* proof, int side, ProofList& to) {
    to.open();
    for (const Term* term = proof; term->row >= 0; ++term) {
      const int mirror = (term->weight < 0) != (side == 1) ? 1 : 0;
      if (places[term->row] >= 0) to.add({places[term->row] + mirror, std::abs(term->weight)});
    }
  };
  out.images.reserve(kept_.size() * sides_ * models_, width_ + 1);
  for (const int id : kept_) {
    for (int side = 0; side < sides_; ++side) {
      for (int model = 0; model < models_; ++model) {
        const int at = substitutes_[static_cast<std::size_t>(id) * models_ + model];
        copy(at < 0 ? proof_of(id, model) : substituted_[at], side, out.images);
      }
    }
  }
  out.limits.reserve(roots_.size() * sides_, width_);
  out.limits_allowed.reserve(roots_.size() * sides_);
  substituted_.clear();
  for (const int root : roots_) {
    const double allowed = options_.tol * nodes_[root].room;
    std::fill(spare_.begin(), spare_.end(), Term{});
    spare_[0] = {root, 1};
    const Term* proof = spare_.data();
    if (!program_.in_force(root) && substitute(proof)) {
      proof = substituted_[substituted_.size() - 1];
    } else if (!program_.in_force(root)) {
      program_.start_from_proof(spare_.data());
      program_.implies(rows_.row(root), rows_.h[root], new_row_share * allowed, spare_.data());
    }
    for (int side = 0; side < sides_; ++side) {
      copy(proof, side, out.limits);
      out.limits_allowed.push_back(allowed);
    }
  }
  return out;
}

void RowTree::keep_doubted(const Doubts& doubts) {
  for (const std::size_t at : doubts.images) {
    const int id = kept_[at / models_ / sides_];
    const auto model = static_cast<int>(at % models_);
    const int child = proof_of(id, model)->row;
    const bool done = child >= 0 && nodes_[child].pinned && nodes_[child].parent == id &&
                      nodes_[child].model == model && !nodes_[child].steady;
    if (going() && !done) offer_child(id, model, true);
  }
  for (const std::size_t at : doubts.limits) {
    const int root = roots_[at / sides_];
    if (!going() || nodes_[root].pinned) continue;
    Node node = nodes_[root];
    node.pinned = true;
    std::replace(roots_.begin(), roots_.end(), root, rows_.size());
    const Rows& limits = plants_[node.model].limits;
    keep(node, limits.row(node.limit), limits.h[node.limit]);
    enforce();
  }
}

Status common_set(const std::vector<Plant>& plants, const TreeOptions& options, Rows& out,
                  TreeProgress& progress, Monitor& monitor) {
  RowTree tree(plants, options, progress, monitor);
  for (int round = 0; round < most_checks; ++round) {
    if (const Status status = tree.grow(); status != Status::ok) return status;
    Candidate candidate = tree.candidate();
    const Doubts doubts = check_invariant(candidate, plants, monitor);
    if (monitor.interrupted()) return Status::interrupted;
    if (doubts.none()) {
      out = std::move(candidate.set);
      return Status::ok;
    }
    tree.keep_doubted(doubts);
  }
  return Status::numerical;
}

}  // namespace oinf::detail::invariant
