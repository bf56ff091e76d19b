#include "analysis/invariant/row_program.hpp"

#include "analysis/invariant/framed_program.hpp"
#include "analysis/invariant/tolerances.hpp"

namespace oinf::detail::invariant {
namespace {

constexpr int spare_rows = 48;

}  // namespace

RowProgram::RowProgram(const Rows& rows, bool mirrored, Monitor& monitor)
    : rows_(rows),
      mirrored_(mirrored),
      monitor_(monitor),
      start_(rows.width),
      last_witness_(rows.width) {
  places_.reserve(spare_rows);
  bases_.reserve(std::size_t{spare_rows} * rows.width);
}

RowProgram::~RowProgram() = default;

void RowProgram::add_all() {
  if (status_ != Status::ok) return;
  bool fits = program_ != nullptr;
  for (int id = static_cast<int>(places_.size()); id < rows_.size(); ++id) {
    places_.push_back(0);
    bases_.resize(places_.size() * rows_.width, -1);
    if (program_ != nullptr) remember_basis(id);
    ++count_;
    fits = fits && !program_->is_full() && program_->load(rows_.row(id));
    if (!fits) continue;
    const double distance = program_->distance(rows_.row(id), rows_.h[id]);
    fits = distance * distance_ratio >= 1;
    if (fits) place(id, distance);
    shrinkings_ += fits ? 0 : 1;
  }
  if (!fits) rebuild();
}

// Chooses new coordinates, for the rows in force.
void RowProgram::rebuild() {
  Rows set(rows_.width);
  set.reserve(2 * count_);
  for (int id = 0; id < rows_.size(); ++id) {
    if (!in_force(id)) continue;
    set.append(rows_.row(id), rows_.h[id]);
    if (mirrored_) set.append(rows_.row(id), rows_.h[id], -1);
  }
  const int capacity = count_ + count_ / 2 + spare_rows;
  program_ = std::make_unique<FramedProgram>(set, mirrored_, capacity, monitor_);
  status_ = program_->status();
  ids_.resize(capacity);
  witnesses_.resize(ids_.size() * rows_.width);
  std::fill(last_witness_.begin(), last_witness_.end(), 0.0);
  for (int id = 0; id < rows_.size() && status_ == Status::ok; ++id) {
    if (!in_force(id)) continue;
    program_->load(rows_.row(id));
    place(id, program_->distance(rows_.row(id), rows_.h[id]));
  }
}

// Adds the loaded row to the LP.
void RowProgram::place(int id, double distance) {
  places_[id] = program_->add(distance);
  ids_[places_[id]] = id;
  std::copy(last_witness_.begin(), last_witness_.end(), witness(places_[id]));
}

void RowProgram::remember_basis(int id) {
  const int* const members = program_->lp().basis();
  for (int k = 0; k < program_->rank(); ++k)
    basis_of(id)[k] = members[k] < 0 ? -1 : ids_[members[k]];
}

void RowProgram::use_basis(const int* ids) {
  for (int k = 0; k < program_->rank(); ++k) start_[k] = ids[k] < 0 ? -1 : places_[ids[k]];
  program_->lp().use_basis(start_.data());
}

// A row of the proof that has since been dropped is replaced by the rows that implied it.
void RowProgram::start_from(Proof proof) {
  if (status_ != Status::ok) return;
  std::fill(start_.begin(), start_.end(), -1);
  const auto first = start_.begin();
  auto next = first;
  const auto take = [&](int id) {
    if (id < 0 || next - first == program_->rank() || !in_force(id)) return;
    if (std::find(first, next, id) == next) *next++ = id;
  };
  for (const Term& term : proof) take(term.row);
  for (const Term& term : proof) {
    for (int k = 0; k < program_->rank() && !in_force(term.row); ++k) take(basis_of(term.row)[k]);
  }
  use_basis(start_.data());
}

// The largest value at which the loaded row counts as implied, in the LP's units.
double RowProgram::threshold(double distance, double allowed) const {
  return distance + std::min(allowed / program_->length(), diverged) +
         rounding(rows_.width) * std::abs(distance);
}

// Whether the loaded row's maximum is at most `most`. If not, it leaves a witness.
bool RowProgram::is_at_most(double most) {
  const Bracket found = program_->maximise(most);
  if (monitor_.interrupted()) status_ = Status::interrupted;
  if (found.high <= most) return true;
  if (found.outcome != Outcome::bracketed) return false;
  if (found.value <= most) return true;
  const double shrink = (most + witness_lead * (found.value - most)) / found.value;
  for (int j = 0; j < program_->rank(); ++j) last_witness_[j] = shrink * program_->lp().point()[j];
  return false;
}

bool RowProgram::implies(const double* row, double limit, double allowed, Terms& proof) {
  if (status_ != Status::ok || !program_->load(row)) return false;
  proof.clear();
  if (program_->length() == 0) return limit >= 0;
  if (!is_at_most(threshold(program_->distance(row, limit), allowed))) return false;
  read_proof(proof);
  return true;
}

bool RowProgram::drop_if_implied(int id, double allowed, Terms& proof) {
  if (status_ != Status::ok) return false;
  const int place = places_[id];
  program_->load_place(place);
  proof.clear();
  if (program_->length() > 0) {
    // Doubling the row's limit tests it as well as removing it would, and keeps the LP bounded.
    program_->relax(place, 2);
    const double most = threshold(program_->distance(place), allowed);
    bool needed = dot<double>(program_->loaded(), witness(place), program_->rank()) > most &&
                  program_->lp().most_broken(witness(place)).excess <= 0;
    if (!needed) {
      use_basis(basis_of(id));
      needed = !is_at_most(most);
      remember_basis(id);
      if (needed) std::copy(last_witness_.begin(), last_witness_.end(), witness(place));
    }
    if (needed) {
      program_->relax(place, 1);
      return false;
    }
    read_proof(proof);
  }
  program_->remove(place);
  places_[id] = dropped;
  --count_;
  return true;
}

// Leaves out the weights that are only rounding error.
void RowProgram::read_proof(Terms& proof) {
  const HeapProgram& lp = program_->lp();
  proof.clear();
  for (int k = 0; k < program_->rank(); ++k) {
    const int place = lp.member(k);
    const double weight = lp.weight(k);
    if (place < 0 || !in_force(ids_[place])) continue;
    if ((mirrored_ ? std::abs(weight) : weight) <= rounding(rows_.width) / 2) continue;
    proof.push_back({ids_[place], program_->unscaled(weight, place)});
  }
}

void RowProgram::prove_maximum(const double* row, const std::function<bool(const Terms&)>& accept) {
  if (status_ != Status::ok) return;
  Terms proof;
  program_->lp().until_accepted(monitor_, [&] {
    program_->load(row);
    if (program_->length() == 0) return accept({});
    const Outcome outcome = program_->lp().maximise(program_->loaded(), {}, monitor_).outcome;
    if (outcome != Outcome::bracketed) return outcome != Outcome::failed;
    read_proof(proof);
    if (accept(proof)) return true;
    refine(row, proof);
    return accept(proof);
  });
}

// One step of iterative refinement of the last answer's weights, against the rows as given.
void RowProgram::refine(const double* row, Terms& proof) {
  Values memory(3 * static_cast<std::size_t>(rows_.width));
  proof::Combination left(memory.data(), rows_.width);
  combine_accurately(rows_.stated(), row, proof.data(), Proof(proof).size(), nullptr, left);
  program_->load(left.residual);
  const HeapProgram& lp = program_->lp();
  int member = 0;
  for (Term& term : proof) {
    const int place = places_[term.row];
    while (lp.member(member) != place) ++member;
    const double correction = program_->unscaled(lp.weight_in(program_->loaded(), member), place);
    term.weight = std::max(term.weight + correction, 0.0);
  }
}

}  // namespace oinf::detail::invariant
