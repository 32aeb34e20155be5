// Schedules, sections, held planes and early ends, against a search that is written from their definitions.
#include <cmath>
#include <map>
#include <random>

#include "array/kernel/scalar_twin.hpp"
#include "array/kernel/scanner.hpp"
#include "designs.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
using Displacements = std::vector<Offset>;

struct PlainArray {
    std::string candidates = "all";
    int count = 30;
    int rows = 0;
    int columns = 0;
    bool held_planes = false;
    bool exact = false;
    double skip = 0;
    double stop = 0;
    static constexpr int kRange = 4;

    Assignments keys() const {
        const auto is = [](const char* key, auto value) {
            return std::string{key} + "=" + std::to_string(value);
        };
        return {"cells.ideal=true",
                "search.criterion=sad",
                is("search.range", kRange),
                "array.candidates=" + candidates,
                is("array.candidate_count", count),
                is("array.rows", rows),
                is("array.columns", columns),
                std::string{"array.held_planes="} + (held_planes ? "true" : "false"),
                exact ? "array.window=8x8" : "array.window=9x9",
                is("array.skip_below", skip),
                is("array.stop_below", stop)};
    }

    static auto length(Offset d) { return std::tuple{std::abs(d.x) + std::abs(d.y), d.y, d.x}; }
    static Offset centre(Offset d) { return {(d.x + 31) / 3 * 3 - 30, (d.y + 31) / 3 * 3 - 30}; }

    /// In the order in which they are tried.
    Displacements all() const {
        Displacements list;
        for (int y = -kRange; y <= kRange; ++y) {
            for (int x = -kRange; x <= kRange; ++x) list.push_back({x, y});
        }
        const auto is_fine = [&](Offset d) { return candidates == "coarse-to-fine" && d != centre(d); };
        std::ranges::sort(list, {}, [&](Offset d) { return std::pair{is_fine(d), length(d)}; });
        if (candidates.starts_with('[')) list = {{0, 0}, {4, -1}, {1, 0}, {-3, 3}, {2, 0}};
        const Displacements first = list;
        const auto place_of_plane = [&](Offset d) {
            return std::ranges::find_if(first.begin() + 1, first.end(),
                                        [&](Offset other) {
                                            return centre(other) == centre(d) && is_fine(other) == is_fine(d);
                                        }) -
                   first.begin();
        };
        if (held_planes) std::ranges::stable_sort(list.begin() + 1, list.end(), {}, place_of_plane);
        return list;
    }

    template <class Rank>
    Displacements best_of(Displacements list, const Rank& rank) const {
        Displacements ranked = list;
        std::ranges::sort(ranked, {}, rank);
        std::erase_if(list, [&](Offset d) { return std::ranges::find(ranked, d) - ranked.begin() >= count; });
        return list;
    }

    /// The winner, and whether the block was done with it.
    std::pair<Offset, bool> search(const FramePair& pair, Offset corner, const Displacements& list) const {
        const auto pixel = [](const Frame* frame, Offset at) {
            return int{frame->luma.row(std::max(at.y, 0))[std::max(at.x, 0)]};
        };
        std::pair best{INT_MAX, Offset{}};
        for (const Offset d : list) {
            if (!stays_inside(pair.current->visible, corner, 8, d)) continue;
            int cost = 0;
            for (int y = exact ? 0 : -1; y < 8; ++y) {
                for (int x = exact ? 0 : -1; x < 8; ++x)
                    cost += std::abs(pixel(pair.reference, corner + Offset{x, y} + d) -
                                     pixel(pair.current, corner + Offset{x, y}));
            }
            if (cost < (exact ? 64 : 81) * (d == Offset{} ? std::max(skip, stop) : stop)) return {d, true};
            if (cost < best.first) best = {cost, d};
        }
        return {best.second, false};
    }

    Displacements schedule(const FramePair& pair, const Displacements& corners,
                           const Displacements& earlier) const {
        Displacements list = all();
        if (candidates == "predicted") {
            return best_of(list, [&](Offset d) {
                int score = 0;
                for (const Offset won : earlier)
                    score += won == d                                                      ? 4
                             : std::max(std::abs(won.x - d.x), std::abs(won.y - d.y)) == 1 ? 1
                                                                                           : 0;
                return std::tuple{d != Offset{}, -score, length(d)};
            });
        }
        if (candidates != "coarse-to-fine") return list;
        std::map<Offset, int> votes;
        for (const Offset corner : corners) {
            const auto [winner, done] = search(pair, corner, {list.begin(), list.begin() + 9});
            votes[winner] += done ? 0 : 1;
        }
        std::erase_if(list, [&](Offset d) { return d != centre(d) && votes[centre(d)] == 0; });
        return best_of(list, [&](Offset d) {
            return std::tuple{d != centre(d), -votes[centre(d)], length(centre(d)), length(d)};
        });
    }

    /// How many of the array's vectors differ.
    int differences(const Footage& footage, const std::vector<MotionField>& fields) const {
        std::map<Offset, Displacements> sections;
        for (const Offset corner : block_corners(footage.size(), 8))
            sections[{columns > 0 ? corner.x / columns : 0, rows > 0 ? corner.y / rows : 0}].push_back(
                corner);
        int wrong = 0;
        for (const auto& [place, corners] : sections) {
            Displacements earlier;
            Displacements winners;
            for (std::size_t frame = 0; frame < fields.size(); ++frame) {
                const bool surveys = candidates == "predicted" && frame % 16 == 0;
                if (frame % 16 == 1) earlier = std::exchange(winners, {});
                const Displacements list = surveys ? all() : schedule(footage.pairs[frame], corners, earlier);
                for (const Offset corner : corners) {
                    const Offset d = search(footage.pairs[frame], corner, list).first;
                    winners.insert(winners.end(), surveys ? 16 : 1, d);
                    wrong += vector_at(fields[frame], corner) == MotionVector::whole_pixels(d.x, d.y) ? 0 : 1;
                }
            }
        }
        return wrong;
    }
};

Assignments with(Assignments keys, const Assignments& more) {
    keys.insert(keys.end(), more.begin(), more.end());
    return keys;
}

const Assignments kDrawnCells{"cells.ideal=true",
                              "search.criterion=sad",
                              "search.range=4",
                              "cells.mirror.gain_sigma=0.03",
                              "cells.memory.gain_sigma=0.03",
                              "cells.absolute.gain_sigma=0.03"};
}  // namespace

TEST_CASE("With ideal cells, each architecture picks the vectors of a plain search", "[architecture]") {
    static const Footage footage{real_frames({48, 40}, 20)};
    PlainArray plain{GENERATE("all", "[[4,-1],[1,0],[-3,3],[1,0],[2,0]]", "coarse-to-fine", "predicted")};
    // Each other option is on in half of the cases, and with each of the rest in a quarter.
    const int variant = GENERATE(0b00000, 0b11100, 0b10011, 0b01111, 0b01001, 0b10110);
    plain.rows = (variant & 1) != 0 ? 16 : 0;
    plain.columns = (variant & 2) != 0 ? 32 : 0;
    plain.held_planes = (variant & 4) != 0;
    plain.exact = (variant & 8) != 0;
    plain.skip = (variant & 16) != 0 ? 4.003 : 0;
    plain.stop = (variant & 18) == 18 ? 2.503 : 0;
    CAPTURE(plain.keys());
    CHECK(plain.differences(footage, footage.search(array_of(plain.keys()), Realism::ideal)) == 0);
}

TEST_CASE("No schedule's vectors depend on the batching", "[architecture]") {
    const Footage footage{real_frames({48, 32}, 20)};
    const AnalogArray array = array_of(
        with(kDrawnCells, {GENERATE("array.candidates=predicted", "array.candidates=coarse-to-fine"),
                           "array.candidate_count=25", "array.rows=16",
                           GENERATE("array.readout=minimum", "array.readout=adc"), "array.stop_below=3"}));
    const std::vector<MotionField> together = footage.search(array, Realism::full);
    const auto estimator = array.estimator(Realism::full, {1, 0}, footage.size());
    for (std::size_t i = 0; i < together.size(); ++i)
        CHECK(estimator->estimate({&footage.pairs[i], 1}).at(0) == together[i]);
}

TEST_CASE("The kernel follows its twin through tiles, the store and the exact window", "[architecture]") {
    const Footage footage{real_frames({48, 48}, 3)};
    const AnalogArray array = array_of(with(
        kDrawnCells, {"array.rows=16", "array.columns=32", "array.held_planes=true", "array.window=8x8",
                      "cells.store.gain_sigma=0.03", GENERATE("array.input=sensor", "array.input=dac")}));
    const Datapath& path = array.state().circuit;
    ScalarTwin twin{path, DieId{3, 5}};
    Scanner{path, DieId{3, 5}, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        for (std::size_t k = block.corner.x / 8; k < block.candidates.routes.size(); k += 7) {
            const double wanted = twin.cost(footage.pairs[1], block.corner, *block.candidates.routes[k]);
            REQUIRE_THAT(block.cost(k).frame[1], WithinAbs(wanted, 0.01 * (wanted + 2)));
        }
    });
}

TEST_CASE("Strips share their cells' mismatch, and a whole array's rows do not", "[architecture]") {
    std::vector<Frame> grey(2, Frame{{32, 64}});
    for (Frame& frame : grey) frame.luma = Plane{frame.luma.size(), 128};
    const Footage footage{std::move(grey)};
    const auto differ = [&](const char* rows) {
        const AnalogArray array = array_of(with(kDrawnCells, {rows}));
        ScalarTwin twin{array.state().circuit, DieId{1, 1}};
        const Route& route = array.state().circuit.routes[5];
        return twin.cost(footage.pairs[0], {8, 16}, route) != twin.cost(footage.pairs[0], {8, 32}, route);
    };
    CHECK(differ("array.rows=0"));
    CHECK_FALSE(differ("array.rows=16"));
}

TEST_CASE("A sensor's pattern changes as many vectors as one that is added to the clip", "[architecture]") {
    const Footage clean{real_frames({96, 64}, 9)};
    const AnalogArray array = array_of({"cells.ideal=true", "search.criterion=sad", "search.range=4"});
    const std::vector<MotionField> right = clean.search(array, Realism::ideal);
    const auto changed = [&](const std::function<Frame(const Frame&)>& sense) {
        std::vector<Frame> frames;
        for (const Frame& frame : clean.frames) frames.push_back(sense(frame));
        const std::vector<MotionField> found = Footage{std::move(frames)}.search(array, Realism::ideal);
        int count = 0;
        for (std::size_t i = 0; i < found.size(); ++i) {
            for (const Offset corner : block_corners(clean.size(), 8))
                count += vector_at(found[i], corner) == vector_at(right[i], corner) ? 0 : 1;
        }
        return count;
    };
    double ours = 0;
    double outside = 0;
    for (std::uint64_t die = 0; die < 24; ++die) {
        const Sensor sensor{{.gain_sigma = 0.03, .offset_sigma = 0.01}, {1, die}, clean.size()};
        ours += changed([&](const Frame& frame) { return sensor.raw(frame, 0); });
        outside += changed([&](Frame frame) {
            std::mt19937_64 pattern{die};
            std::normal_distribution<double> normal;
            for (std::uint8_t& code : std::span{frame.luma.row(0), std::size_t{96} * 64}) {
                const double gain = 1 + 0.03 * normal(pattern);
                code = static_cast<std::uint8_t>(
                    std::clamp(std::lround(code * gain + 2.55 * normal(pattern)), 0L, 255L));
            }
            return frame;
        });
    }
    CHECK(ours > 24 * 50);
    CHECK_THAT(ours, WithinRel(outside, 0.05));
}

TEST_CASE("Power and area follow what an architecture leaves out", "[architecture][slow]") {
    const Assignments usual{"search.criterion=sad", "search.range=1", "array.noise=false"};
    const Footage footage{real_frames({64, 64}, 3)};
    const auto line = [&](const Assignments& more, const char* stage) {
        return line_of(budget_of(array_of(with(usual, more)), footage), stage);
    };
    // Of nine candidates, the zero one alone is left.
    CHECK_THAT(line({"array.skip_below=250"}, "rectifier") / line({}, "rectifier"), WithinAbs(1.0 / 9, 0.04));
    // Eight samplings become one, and the three memories are still written, which takes longer than one.
    CHECK(line({"array.held_planes=true"}, "steering") < 0.6 * line({}, "steering"));

    const AnalogArray strips = array_of(with(usual, {"array.rows=16"}));
    const double cells = strips.facts().cells_for({64, 64});
    const double store = (strips.facts().cells_for({64, 128}) - cells) / (64 * 64);
    CHECK(cells - 64 * 64 * store > 64 * 17);
    CHECK(cells - 64 * 64 * store < 64 * 19);
    CHECK(store > 0.1);
    CHECK(line_of(budget_of(strips, footage), "store") > Power{});
}

TEST_CASE("A defect sticks as many cells as their area gives", "[architecture][slow]") {
    const AnalogArray array = array_of(
        {"search.criterion=sad", "search.range=1", "array.noise=false", "process.defects_per_cm2=2000"});
    const Datapath& path = array.state().circuit;
    Die die{path, DieId{1, 2}, {128, 128}, 140, Die::kMemoryBudget, true};
    die.prepare_rows(0, 127);
    int stuck = 0;
    for (int i = 0; i < 128 * 128; ++i) {
        const CellCurves curve = die.curves(Slot::current, {i % 128, i / 128});
        stuck += curve.first[curve.power_stride] == 0 ? 1 : 0;
    }
    const double expected = 128 * 128 * (1 - std::exp(-2000e4 * array.facts().cell_area.value().si));
    CHECK_THAT(stuck, WithinAbs(expected, 4 * std::sqrt(expected)));
}

TEST_CASE("What cannot be built is refused with what would do", "[architecture]") {
    CHECK_THROWS_WITH(design_of({"array.rows=24"}), Says("whole macroblocks, such as 16"));
    CHECK_THROWS_WITH(design_of({"array.candidates=[[8,0]]"}), Says("[8, 0]") && Says("search.range = 7"));
    CHECK_THROWS_WITH(design_of({"array.candidates=[1,0]"}), Says("list of pairs"));
    CHECK_THROWS_WITH(design_of({"array.candidates=coarse-to-fine", "array.candidate_count=20"}),
                      Says("takes 25 candidates"));
    CHECK_THROWS_WITH(design_of({"array.sample_cost=true"}), Says("array.readout = \"minimum\""));
    CHECK_THROWS_WITH(design_of({"array.held_planes=true", "array.neighbourhood=1"}),
                      Says("array.neighbourhood = 3"));
    CHECK_THROWS_WITH(design_of({"array.hops=copiers", "cells.copier.circuit=s2i"}), Says("two steps"));
}
