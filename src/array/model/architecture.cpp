#include "array/model/architecture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

namespace anamo {
namespace {
constexpr int kUsualCandidates = 81;
constexpr int kMacroblockSide = 16;

std::vector<Offset> listed_candidates(const Settings& settings,
                                      const std::vector<std::vector<std::int64_t>>& pairs, int range) {
    if (pairs.empty()) settings.refuse("array.candidates", "lists none; write [[dx, dy], ...]");
    // It alone keeps every block inside the frame.
    std::vector<Offset> listed{{}};
    for (const std::vector<std::int64_t>& pair : pairs) {
        const Offset candidate{static_cast<int>(pair[0]), static_cast<int>(pair[1])};
        if (std::max(std::abs(candidate.x), std::abs(candidate.y)) > range)
            settings.refuse("array.candidates", fmt::format("has [{}, {}], which is beyond search.range = {}",
                                                            candidate.x, candidate.y, range));
        if (std::ranges::count(listed, candidate) == 0) listed.push_back(candidate);
    }
    return listed;
}

void read_schedule(Settings& settings, int range, Architecture& architecture) {
    if (const auto pairs = settings.integer_pairs("array.candidates", -1000, 1000)) {
        architecture.schedule = ScheduleKind::listed;
        architecture.listed = listed_candidates(settings, *pairs, range);
    } else if (const std::string name =
                   settings.choice("array.candidates", "all", {"all", "coarse-to-fine", "predicted"});
               name != "all") {
        architecture.schedule = name == "predicted" ? ScheduleKind::predicted : ScheduleKind::coarse_to_fine;
    }
    const Settings::Unused unused{settings,
                                  architecture.follows_clip()
                                      ? ""
                                      : "array.candidates is neither \"coarse-to-fine\" nor \"predicted\""};
    std::set<Offset> coarse;
    for (int y = -range; y <= range; ++y) {
        for (int x = -range; x <= range; ++x) coarse.insert(coarse_candidate({x, y}, range));
    }
    const std::string key = "array.candidate_count";
    const auto count = static_cast<int>(settings.integer(key, kUsualCandidates, 2, 10000));
    if (architecture.schedule == ScheduleKind::coarse_to_fine && count < std::ssize(coarse)) {
        settings.refuse(key,
                        fmt::format("is {}, but the coarse pass alone takes {} candidates at search.range = "
                                    "{}; raise it, or set array.candidates = \"predicted\"",
                                    count, coarse.size(), range));
    }
    if (architecture.follows_clip())
        architecture.candidate_count = std::min(count, (2 * range + 1) * (2 * range + 1));
}

std::optional<double> read_level(Settings& settings, const std::string& key) {
    const double codes = settings.amount(key, "grey levels", 255);
    return codes > 0 ? std::optional{codes} : std::nullopt;
}

int read_side(Settings& settings, const std::string& key) {
    const auto pixels = static_cast<int>(settings.integer(key, 0, 0, 8192));
    const int below = pixels / kMacroblockSide * kMacroblockSide;
    if (pixels != below)
        settings.refuse(
            key, fmt::format("is {}, but must be whole macroblocks, such as {}; the overlap is added to that",
                             pixels, std::max(below, kMacroblockSide)));
    return pixels;
}

/// Candidates with equal keys come together, where the first of them stood.
template <class KeyOf>
void gather(std::span<Route> routes, const KeyOf& key_of) {
    std::map<Offset, std::size_t> places;
    for (const Route& route : routes) places.try_emplace(key_of(route), places.size());
    std::ranges::stable_sort(routes, {}, [&](const Route& route) { return places.at(key_of(route)); });
}
}  // namespace

std::string Architecture::fingerprint() const {
    std::string text =
        fmt::format(" {} {} {} {} {} {} {} {}", static_cast<int>(schedule), candidate_count,
                    skip_codes.value_or(0), stop_codes.value_or(0), rows, columns, held_planes, exact_window);
    for (const Offset candidate : listed) text += fmt::format(" {},{}", candidate.x, candidate.y);
    return text;
}

Architecture read_architecture(Settings& settings, const SearchSettings& search) {
    Architecture architecture;
    read_schedule(settings, search.range, architecture);
    architecture.skip_codes = read_level(settings, "array.skip_below");
    architecture.stop_codes = read_level(settings, "array.stop_below");
    architecture.rows = read_side(settings, "array.rows");
    architecture.columns = read_side(settings, "array.columns");
    architecture.held_planes = settings.flag("array.held_planes", false);
    architecture.exact_window = settings.choice("array.window", "9x9", {"9x9", "8x8"}) == "8x8";
    architecture.copier_hops = settings.choice("array.hops", "mirrors", {"mirrors", "copiers"}) == "copiers";
    return architecture;
}

Offset coarse_candidate(Offset displacement, int range) {
    const Offset plane = plane_of(displacement, 3);
    return {std::clamp(plane.x, -range, range), std::clamp(plane.y, -range, range)};
}

std::vector<Route> routes_for(const Architecture& architecture, int range, RouteStyle style) {
    std::vector<Route> routes;
    for (const Offset candidate : architecture.listed) routes.push_back(route_to(candidate, style));
    if (routes.empty()) routes = routes_within(range, style);
    std::span<Route> rest = std::span{routes}.subspan(1);
    if (architecture.schedule == ScheduleKind::coarse_to_fine) {
        const auto fine = std::stable_partition(rest.begin(), rest.end(), [&](const Route& route) {
            return route.displacement == coarse_candidate(route.displacement, range);
        });
        rest = rest.subspan(fine - rest.begin());
    }
    if (style.held_planes) gather(rest, [](const Route& route) { return route.plane(); });
    return routes;
}

Floorplan::Floorplan(const Architecture& architecture, int range, FrameSize size) : frame{size.padded()} {
    const auto side = [](int wanted, int whole) { return wanted == 0 ? whole : std::min(wanted, whole); };
    section = {side(architecture.columns, frame.width), side(architecture.rows, frame.height)};
    // A 9x9 window starts a pixel early.
    cells = with_margin(section, 2 * range + (architecture.exact_window ? 0 : 1));
    const int margin = (range + 7) / 8 * 8;
    drawn = with_margin(section, 2 * margin);
    const FrameSize before = with_margin({}, margin);
    for (int y = 0; y < frame.height; y += section.height) {
        for (int x = 0; x < frame.width; x += section.width) {
            sections.push_back(
                {{x, y, std::min(section.width, frame.width - x), std::min(section.height, frame.height - y)},
                 {x - before.width, y - before.height}});
        }
    }
}

const Section& Floorplan::section_at(Offset corner) const {
    const int across = (frame.width + section.width - 1) / section.width;
    return sections.at(corner.y / section.height * across + corner.x / section.width);
}

}  // namespace anamo
