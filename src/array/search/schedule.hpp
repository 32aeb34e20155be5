#pragma once
// Which candidates a section tries. Routes go by their places in the datapath, and lists of them rise.
#include <vector>

#include "array/model/datapath.hpp"

namespace anamo {

/// For each route, how many blocks it has won.
using Votes = std::vector<int>;

/// One frame in this many tries every candidate, and its votes count as many times. The others have a
/// schedule that is predicted from it and from the period before.
inline constexpr int kPredictedFrames = 16;

std::vector<std::size_t> all_routes(const Datapath& path);

/// The zero candidate, and those with the most votes for themselves and around them. Ties go to the shorter.
std::vector<std::size_t> predicted_routes(const Datapath& path, const Votes& votes);

std::vector<std::size_t> coarse_routes(const Datapath& path);
/// Those, and the neighbours of the ones with the most votes, as far as the count allows.
std::vector<std::size_t> coarse_and_fine_routes(const Datapath& path, const Votes& votes);

/// With nothing known of the clip. For a predicted schedule they are the shortest.
std::vector<std::size_t> first_routes(const Datapath& path);

}  // namespace anamo
