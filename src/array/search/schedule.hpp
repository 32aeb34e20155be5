#pragma once
// Which candidates a section tries. Routes go by their places in the datapath, and lists of them rise.
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// For each route, how many blocks it has won.
using Votes = std::vector<int>;

/// A predicted schedule stands for this many frames, and follows from the votes of as many before them.
inline constexpr int kPredictedFrames = 16;

/// The zero candidate, and those with the most votes for themselves and around them. Ties go to the shorter.
std::vector<std::size_t> predicted_routes(const Datapath& path, const Votes& votes);

std::vector<std::size_t> coarse_routes(const Datapath& path);
/// Those, and the neighbours of the ones with the most votes, as far as the count allows.
std::vector<std::size_t> coarse_and_fine_routes(const Datapath& path, const Votes& votes);

/// With nothing known of the clip.
std::vector<std::size_t> first_routes(const Datapath& path);

}  // namespace anamo
