#pragma once
#include <optional>

namespace anamo {

/// The array's yardstick: a bare AVX2 loop with the least arithmetic that a mismatched cell could have, too
/// crude to use. Returns the number of QCIF frames that it stood for, or nothing on a machine without AVX2.
std::optional<int> run_array_limit();

}  // namespace anamo
