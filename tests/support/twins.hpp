#pragma once
// The one harness for fast kernels and their plain twins. Its cases are tagged [twins].
#include <functional>
#include <string>

namespace anamo::test {

/// Runs `body` with the vector kernels of each instruction set that this CPU has.
void on_every_target(const std::function<void()>& body);

/// The first two do the same work, and may be repeated. They leave their results where `compare` finds them.
struct Twins {
    std::function<void()> plain;
    std::function<void()> fast;
    std::function<void()> compare;
};

/// Compares them on every instruction set. With `--durations yes` it also prints their times, which no check
/// depends on.
void check_twins(const std::string& kernel, const Twins& twins);

}  // namespace anamo::test
