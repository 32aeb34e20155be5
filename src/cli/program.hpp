#pragma once
#include <ostream>
#include <string>
#include <vector>

namespace anamo {

/// All of `anamo`, given the words after its name. Returns the exit status: 0 done, 1 failed, 2 bad input.
int run_program(const std::vector<std::string>& words, std::ostream& out, std::ostream& errors,
                bool errors_on_terminal = false);

}  // namespace anamo
