#include "gil.hpp"

#include <chrono>
#include <thread>

namespace oinf::bindings {
namespace {

thread_local WithoutGil* gil_giver = nullptr;  // Null while the thread holds the GIL.

}  // namespace

void sleep_for_ever() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

WithoutGil::WithoutGil() : runs_the_exit_(Py_IsInitialized() == 0) { give(); }

WithoutGil::~WithoutGil() { take(); }

void WithoutGil::give() {
  gil_giver = this;
  state_ = PyEval_SaveThread();
}

void WithoutGil::take() {
  // Some systems end a thread without unwinding it, while a batch's threads still use its stack.
  if (!runs_the_exit_ && Py_IsInitialized() == 0) sleep_for_ever();
  guarded(PyEval_RestoreThread, state_);
  gil_giver = nullptr;
}

WithGil::WithGil() : suspended_(gil_giver) {
  if (suspended_ != nullptr) suspended_->take();
}

WithGil::~WithGil() {
  if (suspended_ != nullptr) suspended_->give();
}

bool signal_raised(void* /*context*/) {
  const WithGil acquire;
  return guarded(PyErr_CheckSignals) != 0;
}

}  // namespace oinf::bindings
