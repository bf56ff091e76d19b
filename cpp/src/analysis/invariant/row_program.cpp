#include "analysis/invariant/row_program.hpp"

#include "analysis/base/workspace.hpp"
#include "analysis/geometry/frame.hpp"
#include "analysis/invariant/tolerances.hpp"
#include "core/lp/program.hpp"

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
        memory(bytes_for<Program>(std::max(rank, 1), std::int64_t{room} + pool_room(rank, room),
                                  RowFormat{})),
        arena(memory.arena()),
        program(arena, std::max(rank, 1), room + pool_room(rank, room), RowFormat{}),
        used(set.width),
        ids(room),
        lengths(room),
        divisors(room),
        witnesses(static_cast<std::size_t>(room + 1) * rank),
        start(rank) {
    program.start(std::max(rank, 1), padded(rank));
    open_pool(program, room);
    Simplex& simplex = program.simplex;
    simplex.extent = 1;
    simplex.row_norm = std::clamp(frame.row_error / unseen_share, 1.0, largest_row_norm);
    simplex.rounding = lp_resolution / 2;
    simplex.clearance = 1;
    for (int i = 0; i < set.size(); ++i) {
      for (int k = 0; k < set.width; ++k) used[k] = used[k] || set.row(i)[k] != 0;
    }
  }

  double* witness(int place) { return witnesses.data() + std::ptrdiff_t{place} * rank; }

  Frame frame;
  int rank;
  int capacity;
  Buffer memory;
  Arena arena;
  Program program;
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
  double* const objective = state_->program.simplex.objective;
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
  Simplex& simplex = state.program.simplex;
  const double away = distance(rows_.row(id), rows_.h[id]);
  const double divisor = std::min(away, distant_row);
  const double inverse = 1 / divisor;
  for (int j = 0; j < state.rank; ++j) simplex.objective[j] *= inverse;

  // A vacant place is free once the basis no longer refers to it.
  const int* const members = simplex.basis.ids;
  const auto free = std::find_if(state.vacant.rbegin(), state.vacant.rend(), [&](int place) {
    return std::count(members, members + state.rank, place) == 0;
  });
  int& place = places_[id];
  if (free == state.vacant.rend()) {
    place = state.program.size();
    state.program.append(simplex.objective, unlimited, -unlimited);
    simplex.rows.count = state.program.size();
  } else {
    place = *free;
    state.vacant.erase(std::next(free).base());
    for (std::ptrdiff_t j = 0; j < state.rank; ++j)
      state.program.at(place)[j * block_rows] = simplex.objective[j];
    // The pool may hold a copy of the row that was here.
    const Copies& pool = simplex.pool;
    if (std::count(pool.ids, pool.ids + pool.count, place) > 0) state.program.forget_copies();
  }
  set_limit(place, away / divisor);
  state.ids[place] = id;
  std::copy_n(state.witness(state.capacity), state.rank, state.witness(place));
  state.divisors[place] = divisor;
  state.lengths[place] = length_ * divisor;
}

void RowProgram::set_limit(int place, double limit) {
  state_->program.limit(place, 1) = limit;
  state_->program.limit(place, -1) = mirrored_ ? -limit : -unlimited;
}

void RowProgram::remember_basis(int id) {
  const int* const members = state_->program.simplex.basis.ids;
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
  const Bracket found = state_->program.maximise(most, most, monitor_);
  if (monitor_.interrupted()) status_ = Status::interrupted;
  if (found.high <= most) return true;
  if (found.outcome == Outcome::bracketed && found.value > most) {
    // The nearer it is to the row, the longer it stays clear of later ones.
    const double shrink = (most + witness_lead * (found.value - most)) / found.value;
    double* const witness = state_->witness(state_->capacity);
    for (int j = 0; j < state_->rank; ++j) witness[j] = shrink * state_->program.simplex.point[j];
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
  const Simplex& simplex = state_->program.simplex;
  const double* const point = state_->witness(place);
  return dot<double>(simplex.objective, point, state_->rank) > most &&
         kernels().most_broken(simplex.rows, point, false).excess <= 0;
}

bool RowProgram::drop_if_implied(int id, double allowed, Term* proof) {
  if (status_ != Status::ok) return false;
  const int place = places_[id];
  const double limit = state_->program.limit(place, 1);
  const double divisor = state_->divisors[place];
  length_ = state_->lengths[place] / divisor;
  if (length_ > 0) {
    state_->program.load(place, divisor, state_->program.simplex.objective);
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
  const Simplex& simplex = state_->program.simplex;
  for (int k = 0; k < state_->rank; ++k) {
    const int place = simplex.basis.ids[k];
    const double weight = simplex.weights[k];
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
  const Bracket found = state_->program.maximise(-unlimited, unlimited, monitor_);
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
  const Simplex& simplex = state_->program.simplex;
  for (Term* term = proof; term < end; ++term) {
    const int place = places_[term->row];
    const auto member =
        std::find(simplex.basis.ids, simplex.basis.ids + state_->rank, place) - simplex.basis.ids;
    const double share =
        dot<double>(simplex.basis.edges + member * simplex.stride, simplex.objective, state_->rank);
    term->weight += share * length_ / state_->lengths[place];
    if (!mirrored_) term->weight = std::max(term->weight, 0.0);
  }
  return true;
}

}  // namespace oinf::detail::invariant
