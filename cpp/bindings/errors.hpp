// Turns the core's statuses into Python exceptions. The bindings know none of the package's
// modules: the package hands them the function that makes an exception, once, as it is imported.
#pragma once

#include "arrays.hpp"
#include "oinf/status.hpp"

namespace oinf::bindings {

// Raises the exception for a diagnosis. The context holds the facts that its message may quote.
[[noreturn]] void raise(const Diagnosis& diagnosis, const py::dict& context);

// Raises unless the diagnosis is ok and no signal handler has raised. The problem and the step
// limit go into the message.
void check(const Diagnosis& diagnosis, const Problem* problem = nullptr, int max_steps = 0);

}  // namespace oinf::bindings
