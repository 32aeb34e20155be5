#include "array/model/routes.hpp"

#include <algorithm>
#include <cmath>

namespace anamo {
namespace {

int sign(int value) { return (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0); }

/// Each hop as the sender's offset from its receiver, in the order of travel.
std::vector<Offset> hops_of(Offset displacement, RouteStyle style) {
    if (displacement == Offset{}) return {};
    const int stride = style.neighbourhood;
    const Offset plane = plane_of(displacement, stride);
    const Offset rest = displacement - plane;
    Offset left{plane.x / stride, plane.y / stride};
    std::vector<Offset> hops;
    if (rest != Offset{} && !style.held_planes) hops.push_back(rest);
    while (left != Offset{}) {
        hops.push_back({stride * sign(left.x), stride * sign(left.y)});
        left = {left.x - sign(left.x), left.y - sign(left.y)};
    }
    if (style.held_planes) hops.push_back(rest);
    if (style.one_reference && hops.size() % 2 == 1) hops.insert(hops.begin(), Offset{});
    return hops;
}

}  // namespace

Offset plane_of(Offset displacement, int stride) {
    const auto nearest = [&](int pixels) {
        return stride * static_cast<int>(std::lround(static_cast<double>(pixels) / stride));
    };
    return {nearest(displacement.x), nearest(displacement.y)};
}

bool Route::follows(const Route& previous) const {
    return hops() > 0 && previous.hops() > 0 && plane() == previous.plane();
}

Route route_to(Offset displacement, RouteStyle style) {
    const std::vector<Offset> hops = hops_of(displacement, style);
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
        sender = sender - hop;
    }
    return route;
}

std::vector<Route> routes_within(int range, RouteStyle style) {
    std::vector<Route> routes;
    for (int y = -range; y <= range; ++y) {
        for (int x = -range; x <= range; ++x) routes.push_back(route_to({x, y}, style));
    }
    const auto length = [](const Route& route) {
        return std::abs(route.displacement.x) + std::abs(route.displacement.y);
    };
    std::stable_sort(routes.begin(), routes.end(),
                     [&](const Route& a, const Route& b) { return length(a) < length(b); });
    return routes;
}

}  // namespace anamo
