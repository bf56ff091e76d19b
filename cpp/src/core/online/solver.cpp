#include "oinf/solver.hpp"

#include <new>
#include <type_traits>
#include <utility>

#include "core/model/validate.hpp"
#include "core/online/engine.hpp"

namespace oinf {

using detail::Engine;
using detail::Monitor;

static_assert(std::is_trivially_destructible_v<Engine>);

std::size_t Solver::bytes_needed(const Sizes& sizes, const Settings& settings) noexcept {
  if (!detail::validate(sizes).ok() || !detail::validate(settings).ok()) return 0;
  detail::Arena counter;
  counter.make<Engine>(sizes, settings, 0);
  const std::uint64_t bytes = counter.bytes();
  return bytes < PTRDIFF_MAX ? static_cast<std::size_t>(bytes) : 0;
}

Solver::Solver(const Sizes& sizes, const Settings& settings, void* buffer,
               std::size_t bytes) noexcept
    : diagnosis_(detail::validate(sizes)) {
  if (diagnosis_.ok()) diagnosis_ = detail::validate(settings);
  if (!diagnosis_.ok()) return;
  const std::size_t needed = bytes_needed(sizes, settings);
  if (buffer == nullptr || needed == 0 || bytes < needed) {
    diagnosis_ = {Status::workspace_full, "bytes", 0, static_cast<double>(needed)};
    return;
  }
  detail::Arena arena(buffer, bytes);
  void* const place = arena.take<Engine>(1);
  engine_ = new (place) Engine(arena, sizes, settings, 0);
}

Solver::Solver(Solver&& other) noexcept { *this = std::move(other); }

Solver& Solver::operator=(Solver&& other) noexcept {
  std::swap(engine_, other.engine_);
  std::swap(owned_, other.owned_);
  std::swap(release_, other.release_);
  std::swap(diagnosis_, other.diagnosis_);
  return *this;
}

Solver::~Solver() {
  if (release_ != nullptr) release_(owned_);
}

// Inlined by the linker into a caller that fuses products, the solver would fuse its own too.
template <class Call>
OINF_NO_INLINE Status Solver::record(Call call) noexcept {
  Monitor monitor;
  if (engine_ != nullptr) diagnosis_ = call(*engine_, monitor);
  return diagnosis_.status;
}

Status Solver::update(const Update& change) noexcept {
  return record([&](Engine& engine, Monitor& monitor) {
    return engine.update(engine.changed(change), monitor);
  });
}

Status Solver::solve() noexcept {
  return record([](Engine& engine, Monitor& monitor) {
    return engine.verdict().ok() ? engine.solve(monitor) : engine.verdict();
  });
}

Status Solver::power_series_bound(int& horizon, SeriesMethod method, int max_horizon) noexcept {
  detail::SeriesBound bound;
  const Status status = record([&](Engine& engine, Monitor& monitor) {
    if (!engine.verdict().ok()) return engine.verdict();
    return engine.bound(method, max_horizon, bound, monitor);
  });
  horizon = status == Status::ok ? bound.horizon : -1;
  return status;
}

Status Solver::set_max_pivots(std::int64_t max_pivots) noexcept {
  return record([&](Engine& engine, Monitor& /*monitor*/) {
    Settings settings = engine.settings;
    settings.max_pivots = max_pivots;
    const Diagnosis checked = detail::validate(settings);
    if (checked.ok()) engine.settings = settings;
    return checked;
  });
}

SetView Solver::set() const noexcept { return engine_ != nullptr ? engine_->set() : SetView{}; }

CertificateView Solver::certificate() const noexcept {
  return engine_ != nullptr ? engine_->certificate() : CertificateView{};
}

bool Solver::stale() const noexcept { return engine_ == nullptr || engine_->stale(); }
std::int64_t Solver::pivots() const noexcept { return engine_ != nullptr ? engine_->pivots() : 0; }

void Solver::reset() noexcept {
  if (engine_ != nullptr) engine_->reset();
}

}  // namespace oinf
