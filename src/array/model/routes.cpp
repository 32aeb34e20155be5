#include "array/model/routes.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {
namespace {

int sign(int value) { return (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0); }

/// Each hop as the sender's offset from its receiver, in the order of travel.
std::vector<Offset> hops_of(Offset displacement, int stride) {
    const auto strides = [&](int pixels) {
        return static_cast<int>(std::lround(static_cast<double>(pixels) / stride));
    };
    Offset left{strides(displacement.x), strides(displacement.y)};
    const Offset rest{displacement.x - stride * left.x, displacement.y - stride * left.y};
    std::vector<Offset> hops;
    if (rest != Offset{}) hops.push_back(rest);
    while (left != Offset{}) {
        hops.push_back({stride * sign(left.x), stride * sign(left.y)});
        left = {left.x - sign(left.x), left.y - sign(left.y)};
    }
    return hops;
}

}  // namespace

Route route_to(Offset displacement, int neighbourhood) {
    const std::vector<Offset> hops = hops_of(displacement, neighbourhood);
    if (hops.empty()) return {displacement, {{Slot::reference_direct, {}}}};

    Route route{displacement,
                {{hops.size() % 2 == 0 ? Slot::reference_to_n : Slot::reference_to_p, displacement}}};
    Offset sender = displacement;
    std::size_t after = hops.size();
    for (const Offset hop : hops) {
        --after;
        const bool far = std::abs(hop.x) > 1 || std::abs(hop.y) > 1;
        if (after == 0) {
            route.steps.push_back({far ? Slot::last_far : Slot::last_near, sender});
        } else if (after % 2 == 1) {
            route.steps.push_back({far ? Slot::n_far : Slot::n_near, sender});
        } else {
            route.steps.push_back({far ? Slot::p_far : Slot::p_near, sender});
        }
        sender = {sender.x - hop.x, sender.y - hop.y};
    }
    return route;
}

std::vector<Route> routes_within(int range, int neighbourhood) {
    std::vector<Route> routes;
    for (int y = -range; y <= range; ++y) {
        for (int x = -range; x <= range; ++x) routes.push_back(route_to({x, y}, neighbourhood));
    }
    const auto length = [](const Route& route) {
        return std::abs(route.displacement.x) + std::abs(route.displacement.y);
    };
    std::stable_sort(routes.begin(), routes.end(),
                     [&](const Route& a, const Route& b) { return length(a) < length(b); });
    return routes;
}

}  // namespace anamo
