#include "analysis/invariant/row_program.hpp"

#include "analysis/geometry/frame.hpp"
#include "analysis/invariant/tolerances.hpp"
#include "analysis/lp/heap_program.hpp"

namespace oinf::detail::invariant {

namespace {

constexpr int spare_rows = 48;

}  // namespace

// The LP's rows are scaled to have the limit one, apart from distant ones.
struct RowProgram::State {
  State(const Rows& set, int room, Monitor& monitor)
      : frame(set.view(), monitor),
        rank(frame.width()),
        capacity(room),
        program(std::max(rank, 1), room, frame.row_error),
        objective(std::max(rank, 1)),
        used(set.width),
        ids(room),
        lengths(room),
        divisors(room),
        witnesses(static_cast<std::size_t>(room + 1) * rank),
        start(rank) {
    program.set_clearance(1);
    for (int i = 0; i < set.size(); ++i) {
      for (int k = 0; k < set.width; ++k) used[k] = used[k] || set.row(i)[k] != 0;
    }
  }

  // Maximises the loaded row, with more precision if the simplex fails in doubles.
  Bracket maximise(Stop stop, Monitor& monitor) {
    Bracket last{};
    program.solve(objective.data(), stop, monitor, [&](const Bracket& found) {
      last = found;
      return found.outcome != Outcome::failed;
    });
    return last;
  }

  double* witness(int place) { return witnesses.data() + std::ptrdiff_t{place} * rank; }

  Frame frame;
  int rank;
  int capacity;
  HeapProgram program;
  Values objective;        // The row that was loaded last, in the LP's coordinates.
  std::vector<bool> used;  // Whether any row has an entry in each column.
  std::vector<int> ids;    // Of the LP's rows,
  Values lengths;          // what they were divided by,
  Values divisors;         // and the part of that which came after they had unit length.
  Values witnesses;  // For each place, and then for the last LP: a point that breaks only that row.
  std::vector<int> vacant;  // Places whose rows were dropped.
  std::vector<int> start;   // A basis to start from.
};

RowProgram::RowProgram(const Rows& rows, bool mirrored, Monitor& monitor)
    : rows_(rows), mirrored_(mirrored), monitor_(monitor) {
  places_.reserve(spare_rows);
  bases_.reserve(std::size_t{spare_rows} * rows.width);
}

RowProgram::~RowProgram() = default;

void RowProgram::add_all() {
  bool fits = state_ != nullptr;
  for (int id = static_cast<int>(places_.size()); id < rows_.size(); ++id) {
    places_.push_back(0);
    bases_.resize(places_.size() * rows_.width, -1);
    if (state_ != nullptr) remember_basis(id);
    ++count_;
    fits = fits && state_->program.size() < state_->capacity && load(rows_.row(id));
    if (fits && distance(rows_.row(id), rows_.h[id]) < crowded_origin) {
      fits = false;
      ++shrinkings_;
    }
    if (fits) append(id);
  }
  if (!fits) rebuild();
}

void RowProgram::rebuild() {
  Rows set(rows_.width);
  set.reserve(2 * count_);
  for (int id = 0; id < rows_.size(); ++id) {
    if (!in_force(id)) continue;
    set.append(rows_.row(id), rows_.h[id]);
    if (mirrored_) set.append(rows_.row(id), rows_.h[id], -1);
  }
  state_ = std::make_unique<State>(set, count_ + count_ / 2 + spare_rows, monitor_);
  Frame& frame = state_->frame;
  if (frame.status != Status::ok || frame.shape != Shape::solid) {
    status_ = frame.status != Status::ok ? frame.status : Status::numerical;
    return;
  }
  if (mirrored_) frame.centre.setZero();
  for (int id = 0; id < rows_.size(); ++id) {
    if (!in_force(id)) continue;
    load(rows_.row(id));
    append(id);
  }
}

// Makes the row the objective. False if it has a part that no row in force has.
bool RowProgram::load(const double* row) {
  const int width = rows_.width;
  const Dense& basis = state_->frame.basis;
  double* const objective = state_->objective.data();
  double terms = 0;
  double square = 0;
  for (int j = 0; j < state_->rank; ++j) {
    double sum = 0;
    for (int k = 0; k < width; ++k) {
      const double term = row[k] * basis(k, j);
      sum += term;
      terms += std::abs(term);
    }
    objective[j] = sum;
    square += sum * sum;
  }
  length_ = std::sqrt(square);
  if (terms > heavy_cancellation * length_) {
    store(accurate_product(dense(row, 1, width), basis), objective);
    length_ = std::sqrt(dot(objective, objective, state_->rank));
  }
  const double scale = length_ > 0 ? 1 / length_ : 0;
  for (int j = 0; j < state_->rank; ++j) objective[j] *= scale;

  if (state_->rank == width) return true;
  for (int k = 0; k < width; ++k) {
    if (row[k] != 0 && !state_->used[k]) return false;
  }
  return state_->frame.ignores_lines(state_->frame.on_hull(dense(row, 1, width)));
}

// Of the loaded row's boundary, from the LP's origin.
double RowProgram::distance(const double* row, double limit) const {
  const double* const centre = state_->frame.centre.data();
  DoubleDouble slack = limit;
  for (int k = 0; k < rows_.width; ++k) {
    if (centre[k] != 0) slack -= exact_product(row[k], centre[k]);
  }
  if (length_ == 0) return rounded(slack) >= 0 ? diverged : -diverged;
  return std::min(rounded(slack) / length_, diverged);
}

void RowProgram::append(int id) {
  State& state = *state_;
  const double away = distance(rows_.row(id), rows_.h[id]);
  const double divisor = std::min(away, distant_row);
  const double inverse = 1 / divisor;
  for (int j = 0; j < state.rank; ++j) state.objective[j] *= inverse;

  // A vacant place is free once the basis no longer refers to it.
  const auto free = std::find_if(state.vacant.rbegin(), state.vacant.rend(),
                                 [&](int place) { return !state.program.in_basis(place); });
  int& place = places_[id];
  if (free == state.vacant.rend()) {
    place = state.program.size();
    state.program.append(state.objective.data(), unlimited);
  } else {
    place = *free;
    state.vacant.erase(std::next(free).base());
    state.program.replace(place, state.objective.data(), unlimited);
  }
  set_limit(place, away / divisor);
  state.ids[place] = id;
  std::copy_n(state.witness(state.capacity), state.rank, state.witness(place));
  state.divisors[place] = divisor;
  state.lengths[place] = length_ * divisor;
}

void RowProgram::set_limit(int place, double limit) {
  state_->program.set_limit(place, limit);
  state_->program.set_lower_limit(place, mirrored_ ? -limit : -unlimited);
}

void RowProgram::remember_basis(int id) {
  const int* const members = state_->program.basis();
  for (int k = 0; k < state_->rank; ++k)
    bases_[id * rows_.width + k] = members[k] < 0 ? -1 : state_->ids[members[k]];
}

void RowProgram::start_from(const int* ids) {
  for (int k = 0; k < state_->rank; ++k) state_->start[k] = ids[k] < 0 ? -1 : places_[ids[k]];
  state_->program.use_basis(state_->start.data());
}

// The rows that implied a dropped row lie around it, so they stand in for it.
void RowProgram::start_from_proof(const Term* proof) {
  if (status_ != Status::ok) return;
  std::vector<int>& ids = state_->start;
  std::fill(ids.begin(), ids.end(), -1);
  auto next = ids.begin();
  const auto take = [&](int id) {
    if (id >= 0 && next != ids.end() && in_force(id) && std::find(ids.begin(), next, id) == next)
      *next++ = id;
  };
  const Term* end = proof;
  while (end->row >= 0) ++end;
  for (const Term* term = proof; term < end; ++term) take(term->row);
  for (const Term* term = proof; term < end; ++term) {
    for (int k = 0; k < state_->rank && !in_force(term->row); ++k)
      take(bases_[term->row * rows_.width + k]);
  }
  start_from(ids.data());
}

// Both arguments are in the LP's units.
bool RowProgram::within(double limit, double allowed) {
  const double most = limit + allowed + lp_resolution * std::abs(limit);
  const Bracket found = state_->maximise(Stop::at(most), monitor_);
  if (monitor_.interrupted()) status_ = Status::interrupted;
  if (found.high <= most) return true;
  if (found.outcome == Outcome::bracketed && found.value > most) {
    // The nearer it is to the row, the longer it stays clear of later ones.
    const double shrink = (most + witness_lead * (found.value - most)) / found.value;
    double* const witness = state_->witness(state_->capacity);
    for (int j = 0; j < state_->rank; ++j) witness[j] = shrink * state_->program.point()[j];
  }
  return found.outcome == Outcome::bracketed && found.value <= most &&
         found.high - found.low <= narrow_bracket * std::max(most, 1.0);
}

bool RowProgram::implies(const double* row, double limit, double allowed, Term* proof) {
  if (status_ != Status::ok || !load(row)) return false;
  *proof = {};
  if (length_ == 0) return limit >= 0;
  if (!within(distance(row, limit), std::min(allowed / length_, diverged))) return false;
  read_proof(proof);
  return true;
}

// Whether the place's point takes the loaded row above `most`, and keeps every row in force.
bool RowProgram::still_needed(int place, double most) {
  const double* const point = state_->witness(place);
  return dot<double>(state_->objective.data(), point, state_->rank) > most &&
         state_->program.most_broken(point).excess <= 0;
}

bool RowProgram::drop_if_implied(int id, double allowed, Term* proof) {
  if (status_ != Status::ok) return false;
  const int place = places_[id];
  const double limit = state_->program.limit(place);
  const double divisor = state_->divisors[place];
  length_ = state_->lengths[place] / divisor;
  if (length_ > 0) {
    state_->program.load(place, divisor, state_->objective.data());
    // Where the row was last seen to be needed, it most likely still is. To loosen the row tests
    // it as well as to remove it would, and opens no ray.
    set_limit(place, 2 * limit);
    const double away = limit * divisor;
    allowed = std::min(allowed / length_, diverged);
    if (still_needed(place, away + allowed + lp_resolution * away)) {
      set_limit(place, limit);
      return false;
    }
    start_from(&bases_[id * rows_.width]);
    const bool implied = within(away, allowed);
    remember_basis(id);
    if (!implied) {
      std::copy_n(state_->witness(state_->capacity), state_->rank, state_->witness(place));
      set_limit(place, limit);
      return false;
    }
    read_proof(proof);
  }
  set_limit(place, unlimited);
  state_->vacant.push_back(place);
  places_[id] = dropped;
  --count_;
  return true;
}

void RowProgram::read_proof(Term* proof) const {
  for (int k = 0; k < state_->rank; ++k) {
    const int place = state_->program.member(k);
    const double weight = state_->program.weight(k);
    if (place < 0 || !in_force(state_->ids[place])) continue;
    if ((mirrored_ ? std::abs(weight) : weight) <= negligible_weight) continue;
    *proof++ = {state_->ids[place], weight * length_ / state_->lengths[place]};
  }
  *proof = {};
}

bool RowProgram::best_proof(const double* row, Term* proof) {
  if (status_ != Status::ok) return false;
  std::fill_n(proof, rows_.width, Term{});
  load(row);
  if (length_ == 0) return true;
  const Bracket found = state_->maximise({}, monitor_);
  if (found.outcome != Outcome::bracketed) return false;
  read_proof(proof);

  // One step of iterative refinement, against the rows as they were given.
  std::vector<DoubleDouble> left(row, row + rows_.width);
  Term* const end = std::find_if(proof, proof + rows_.width, [](Term t) { return t.row < 0; });
  for (const Term* term = proof; term < end; ++term) {
    for (int k = 0; k < rows_.width; ++k)
      left[k] -= exact_product(term->weight, rows_.row(term->row)[k]);
  }
  Values residual(rows_.width);
  for (int k = 0; k < rows_.width; ++k) residual[k] = rounded(left[k]);
  load(residual.data());
  for (Term* term = proof; term < end; ++term) {
    const int place = places_[term->row];
    int member = 0;
    while (state_->program.member(member) != place) ++member;
    const double share = state_->program.weight_in(state_->objective.data(), member);
    term->weight += share * length_ / state_->lengths[place];
    if (!mirrored_) term->weight = std::max(term->weight, 0.0);
  }
  return true;
}

}  // namespace oinf::detail::invariant
