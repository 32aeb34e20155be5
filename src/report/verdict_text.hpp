#pragma once
// A study's verdict in words, for the terminal and the report alike.
#include <string>
#include <vector>

#include "study/results/standing.hpp"

namespace anamo {

struct Finding {
    std::string label;
    std::string text;
};

struct VerdictText {
    Standing standing = Standing::unsettled;
    std::string headline;  ///< It follows the standing's word.
    std::vector<Finding>
        findings;  ///< The worst case, its cause, the digital rival, how sure, and what was run.

    /// For the terminal.
    std::string text() const;
};

/// Of the point that the summary features. Other points may have errors.
VerdictText study_verdict(const Summary& summary);

}  // namespace anamo
