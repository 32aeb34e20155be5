#include "array/search/schedule.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

namespace anamo {
namespace {
/// Against one for a neighbour's.
constexpr int kOwnVote = 4;

auto shortness(Offset candidate) {
    return std::tuple{std::abs(candidate.x) + std::abs(candidate.y), candidate.y, candidate.x};
}

template <class RankOf>
std::vector<std::size_t> best_routes(const Datapath& path, std::vector<std::size_t> routes,
                                     const RankOf& rank_of) {
    std::ranges::sort(routes, {}, rank_of);
    routes.resize(std::min<std::size_t>(routes.size(), path.settings.architecture.candidate_count));
    std::ranges::sort(routes);
    return routes;
}
}  // namespace

std::vector<std::size_t> all_routes(const Datapath& path) {
    std::vector<std::size_t> all(path.routes.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
}

std::vector<std::size_t> predicted_routes(const Datapath& path, const Votes& votes) {
    const int range = path.settings.search.range;
    const int side = 2 * range + 3;
    const auto place = [&](Offset candidate) {
        return (candidate.y + range + 1) * side + candidate.x + range + 1;
    };
    std::vector<int> scores(static_cast<std::size_t>(side) * side);
    for (std::size_t route = 0; route < votes.size(); ++route) {
        for (int around = 0; around < 9; ++around) {
            const Offset near = path.routes[route].displacement + Offset{around % 3 - 1, around / 3 - 1};
            scores[place(near)] += (around == 4 ? kOwnVote : 1) * votes[route];
        }
    }
    return best_routes(path, all_routes(path), [&](std::size_t route) {
        const Offset candidate = path.routes[route].displacement;
        return std::tuple{route > 0, -scores[place(candidate)], shortness(candidate)};
    });
}

std::vector<std::size_t> coarse_routes(const Datapath& path) {
    std::vector<std::size_t> routes = all_routes(path);
    std::erase_if(routes, [&](std::size_t route) {
        const Offset candidate = path.routes[route].displacement;
        return candidate != coarse_candidate(candidate, path.settings.search.range);
    });
    return routes;
}

std::vector<std::size_t> coarse_and_fine_routes(const Datapath& path, const Votes& votes) {
    const auto coarse_of = [&](std::size_t route) {
        return coarse_candidate(path.routes[route].displacement, path.settings.search.range);
    };
    std::map<Offset, int> won;
    for (std::size_t route = 0; route < votes.size(); ++route) won[coarse_of(route)] += votes[route];
    std::vector<std::size_t> routes;
    std::vector<std::tuple<bool, int, decltype(shortness({})), decltype(shortness({}))>> ranks;
    for (std::size_t route = 0; route < votes.size(); ++route) {
        const Offset candidate = path.routes[route].displacement;
        const Offset coarse = coarse_of(route);
        const int count = won.at(coarse);
        ranks.emplace_back(candidate != coarse, -count, shortness(coarse), shortness(candidate));
        if (candidate == coarse || count > 0) routes.push_back(route);
    }
    return best_routes(path, std::move(routes), [&](std::size_t route) { return ranks[route]; });
}

std::vector<std::size_t> first_routes(const Datapath& path) {
    const ScheduleKind kind = path.settings.architecture.schedule;
    if (kind == ScheduleKind::predicted) return predicted_routes(path, Votes(path.routes.size()));
    if (kind != ScheduleKind::coarse_to_fine) return all_routes(path);
    Votes even(path.routes.size());
    for (const std::size_t route : coarse_routes(path)) even[route] = 1;
    return coarse_and_fine_routes(path, even);
}

}  // namespace anamo
