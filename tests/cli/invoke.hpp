#pragma once
#include <sstream>
#include <string>
#include <vector>

#include "cli/program.hpp"
#include "core/json.hpp"

namespace anamo::test {

struct Invocation {
    int status = 0;
    std::string out;
    std::string errors;

    Json json() const { return Json::parse(out); }
};

/// `anamo WORDS`, in this process.
inline Invocation invoke(const std::vector<std::string>& words) {
    std::ostringstream out;
    std::ostringstream errors;
    const int status = run_program(words, out, errors);
    return {status, out.str(), errors.str()};
}

/// With single spaces between its words, however the terminal has laid them out.
inline std::string unwrapped(const std::string& text) {
    std::istringstream words{text};
    std::string line;
    for (std::string word; words >> word;) line += word + ' ';
    return line;
}

/// The message of a command that must end as bad input, or else what it did instead.
inline std::string refusal(const std::vector<std::string>& words) {
    const Invocation result = invoke(words);
    return result.status == 2 ? result.errors : "exit status " + std::to_string(result.status);
}

}  // namespace anamo::test
