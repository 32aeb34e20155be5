#include <fmt/core.h>

#include <cmath>

#include "array/kernel/choose_cost_model.hpp"
#include "array/kernel/scalar_twin.hpp"
#include "array/search/chooser.hpp"
#include "array/search/merge.hpp"
#include "designs.hpp"
#include "support/data.hpp"
#include "support/twins.hpp"

using namespace anamo;
using namespace anamo::test;

namespace {
/// The 9x9 search in whole numbers, written from its definition.
MotionVector plain_search(const FramePair& pair, Offset corner, int block, int range, bool squared,
                          bool weighted) {
    const auto pixel = [](const Frame* frame, int x, int y) {
        return int{frame->luma.row(std::max(y, 0))[std::max(x, 0)]};
    };
    std::tuple<std::int64_t, int, int, int> best{INT64_MAX, 0, 0, 0};
    for (int dy = -range; dy <= range; ++dy) {
        for (int dx = -range; dx <= range; ++dx) {
            if (!stays_inside(pair.current->visible, corner, block, {dx, dy})) continue;
            std::int64_t cost = 0;
            for (const Offset window : block_corners({16, 16}, block == 8 ? 16 : 8)) {
                for (int j = -1; j < 8; ++j) {
                    for (int i = -1; i < 8; ++i) {
                        const Offset at = corner + window + Offset{i, j};
                        const std::int64_t d =
                            pixel(pair.reference, at.x + dx, at.y + dy) - pixel(pair.current, at.x, at.y);
                        cost += (weighted ? (i < 2 ? 2 : 3) * (j < 2 ? 2 : 3) : 1) *
                                (squared ? d * d : std::abs(d));
                    }
                }
            }
            best = std::min(best, {cost, std::abs(dx) + std::abs(dy), dy, dx});
        }
    }
    return MotionVector::whole_pixels(std::get<3>(best), std::get<2>(best));
}

/// A third of the costs of every block, against the twin: the worst error as a share of the cost.
double worst_error_against_twin(Datapath path, const Footage& footage, CostModel model = CostModel::exact) {
    path.cost_model = model;
    const DieId die{3, 5};
    ScalarTwin twin{path, die};
    double worst = 0;
    Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        const int lane = (block.corner.x + block.corner.y) / 8 % block.lanes;
        for (std::size_t k = block.corner.x / 8 % 3; k < block.candidates.routes.size(); k += 3) {
            const double wanted =
                twin.cost(footage.pairs[block.first_pair + lane], block.corner, *block.candidates.routes[k]);
            const double error = block.cost(k).frame[lane] - wanted;
            worst = std::max(worst, std::abs(error) / (std::abs(wanted) + 2));
        }
    });
    return worst;
}

double share_changed(const std::vector<MotionField>& a, const std::vector<MotionField>& b, FrameSize size) {
    double changed = 0;
    const std::vector<Offset> corners = block_corners(size, 8);
    for (std::size_t i = 0; i < a.size(); ++i) {
        for (const Offset corner : corners)
            changed += vector_at(a[i], corner) != vector_at(b[i], corner) ? 1 : 0;
    }
    return changed / static_cast<double>(a.size() * corners.size());
}
}  // namespace

TEST_CASE("Range 7 has the routes of Eq. 7.11, and every route arrives") {
    std::array<int, 4> by_hops{};
    for (const Route& route : routes_within(7, {3})) ++by_hops.at(route.hops());
    CHECK(by_hops == std::array{1, 16, 80, 128});

    // Section 7.4.4's own example: P over one cell, then N and P over three.
    const Route example = route_to({0, 7}, {3});
    REQUIRE(example.hops() == 3);
    CHECK((example.steps[1].slot == Slot::p_near && example.steps[1].at == Offset{0, 7}));
    CHECK((example.steps[2].slot == Slot::n_far && example.steps[2].at == Offset{0, 6}));
    CHECK((example.steps[3].slot == Slot::last_far && example.steps[3].at == Offset{0, 3}));
    CHECK(route_to({-7, 2}, {1}).hops() == 7);
}

TEST_CASE("The ideal array picks the vectors of a plain 9x9 search", "[slow]") {
    const bool squared = GENERATE(false, true);
    const bool weighted = GENERATE(false, true);
    const auto shape = GENERATE(std::array{8, 7, 3, 2}, std::array{16, 16, 3, 1}, std::array{8, 4, 1, 2});
    const int block = shape[0];
    const int range = shape[1];
    const AnalogArray array = array_of(
        {"cells.ideal=true", squared ? "search.criterion=ssd" : "search.criterion=sad",
         weighted ? "array.average=weighted" : "array.average=uniform", fmt::format("search.block={}", block),
         fmt::format("search.range={}", range), fmt::format("array.neighbourhood={}", shape[2]),
         fmt::format("array.version={}", shape[3])});
    static const Footage real{real_frames({70, 45}, 3)};
    static const Footage ties{random_frames({48, 32}, 3, 2)};
    static const Footage black{random_frames({32, 32}, 2, 1)};
    static const Footage noise{random_frames({48, 32}, 2, 256)};
    for (const Footage* footage : {&real, &ties, &black, &noise}) {
        const std::vector<MotionField> fields = footage->search(array, Realism::mismatch);
        CHECK(fields == footage->search(array, Realism::ideal));
        int wrong = 0;
        for (std::size_t i = 0; i < fields.size(); ++i) {
            for (const Offset corner : block_corners(footage->size(), block)) {
                wrong += vector_at(fields[i], corner) !=
                         plain_search(footage->pairs[i], corner, block, range, squared, weighted);
            }
        }
        CHECK(wrong == 0);
    }
}

TEST_CASE("The kernel gives its scalar twin's costs on every instruction set", "[twins]") {
    const std::string kind = GENERATE("exact", "nominal", "cubic routes");
    const bool cubic = kind == "cubic routes";
    const Footage footage{real_frames({48, 32}, 19)};
    Datapath path = array_of({}).state().circuit;
    path.cost_model = cubic ? CostModel::cubic_routes : CostModel::exact;
    const std::optional<DieId> die = kind == "nominal" ? std::nullopt : std::optional{DieId{3, 5}};
    struct Wanted {
        Offset corner;
        std::size_t pair;
        std::vector<const Route*> routes;
        std::vector<double> costs{};
    };
    // The twin takes one frame of each batch, so the kernel does up to sixteen times its work.
    std::vector<Wanted> wanted;
    Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        wanted.push_back(
            {block.corner, block.first_pair + wanted.size() * 7 % block.lanes, block.candidates.routes});
    });
    const auto plain = [&] {
        ScalarTwin twin{path, die};
        for (Wanted& each : wanted) {
            each.costs.clear();
            for (const Route* route : each.routes)
                each.costs.push_back(twin.cost(footage.pairs[each.pair], each.corner, *route));
        }
    };
    std::vector<std::vector<Lanes>> found;
    const auto fast = [&] {
        found.clear();
        Scanner{path, die, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
            found.emplace_back(block.costs.all().begin(), block.costs.all().end());
        });
    };
    const auto compare = [&] {
        double worst = 0;
        for (std::size_t i = 0; i < wanted.size(); ++i) {
            for (std::size_t k = 0; k < wanted[i].costs.size(); ++k) {
                const double error = found.at(i).at(k).frame[wanted[i].pair % kLanes] - wanted[i].costs[k];
                worst = std::max(worst, std::abs(error) / (std::abs(wanted[i].costs[k]) + 2));
            }
        }
        CHECK(worst < (cubic ? 0.01 : 0.002));
    };
    check_twins("The array's costs, " + kind, {plain, fast, compare});
}

TEST_CASE("The kernel gives its scalar twin's costs in every architecture") {
    const Footage footage{real_frames({48, 32}, 3)};
    const Assignments gains{"cells.ideal=true", "cells.mirror.gain_sigma=0.02",
                            "cells.memory.gain_sigma=0.01", "cells.absolute.gain_sigma=0.03",
                            "cells.squarer.gain_sigma=0.04"};
    for (const char* setting : {"array.version=1", "array.neighbourhood=1", "search.block=16",
                                "search.range=16", "search.criterion=sad"}) {
        Assignments assignments = gains;
        assignments.emplace_back(setting);
        CAPTURE(setting);
        // Gains alone are straight lines, which every model has right.
        for (const CostModel model : {CostModel::exact, CostModel::cubic_routes, CostModel::parabolas})
            CHECK(worst_error_against_twin(array_of(assignments).state().circuit, footage, model) < 1e-3);
    }
    const AnalogArray trimmed = array_of({"search.criterion=sad", "array.trim=true"});
    CHECK(worst_error_against_twin(trimmed.state().circuit, footage) < 0.005);
    CHECK(worst_error_against_twin(trimmed.state().circuit, footage, CostModel::parabolas) < 0.02);
}

TEST_CASE("A die's vectors depend on the die alone, not on the batching") {
    const Footage footage{real_frames({64, 48}, 20)};
    const AnalogArray array = array_of({});
    const std::vector<MotionField> together = footage.search(array, Realism::full, 4);
    const auto estimator = array.estimator(Realism::full, {1, 4}, footage.size());
    for (const std::size_t i : {18, 0, 7})
        CHECK(estimator->estimate({&footage.pairs[i], 1})[0] == together[i]);
    CHECK(together != footage.search(array, Realism::full, 5));
    CHECK(together != footage.search(array, Realism::mismatch, 4));
    CHECK(footage.search(array, Realism::nominal, 4) == footage.search(array, Realism::nominal, 5));
}

TEST_CASE_ALSO_ON_DATA("The cheaper model and the screen change under 1 % of the vectors", "[slow]") {
    const Footage footage{case_uses_data() ? real_frames({176, 144}, 17, data_path("video/foreman_qcif.y4m"))
                                           : real_frames({128, 96}, 17)};
    Assignments design =
        GENERATE(Assignments{}, Assignments{"search.criterion=sad", "array.readout=minimum"});
    const AnalogArray array = array_of(design);
    REQUIRE(array.state().circuit.cost_model != CostModel::exact);
    design.emplace_back("array.exact_costs=true");
    const double changed = share_changed(footage.search(array, Realism::full),
                                         footage.search(array_of(design), Realism::full), footage.size());
    CHECK((changed > 0 && changed < 0.01));
}

TEST_CASE("A circuit that no cheaper model follows gets exact costs") {
    Datapath path = array_of({"search.criterion=sad"}).state().circuit;
    REQUIRE(path.cost_model == CostModel::parabolas);
    Datapath bent = path;
    bent.match[0].back().curve.high = bent.match[0].front().curve.nominal(8);
    CHECK(cost_model_error(bent, CostModel::parabolas) > kCostModelTolerance);
    CHECK(choose_cost_model(bent) != CostModel::parabolas);
    // A hop with a ripple of a code.
    const std::vector<double> ripple{1, -1, 1, -1, 1, -1};
    const PolynomialFit fit{Nodes::even(0, 255, 6), 5};
    path[Slot::last_far].front().curve.nominal.add(fit(ripple));
    CHECK(choose_cost_model(path) == CostModel::exact);
}

TEST_CASE("A gain error spreads the cost as the closed form says", "[slow]") {
    // The reference is 100 codes brighter. Its P memory's 1 % of 225.5 codes is averaged over 81 cells.
    std::vector<Frame> frames(2, Frame{{176, 144}});
    frames[0].luma = Plane{{176, 144}, 200};
    frames[1].luma = Plane{{176, 144}, 100};
    const Footage footage{std::move(frames)};
    const AnalogArray array = array_of(
        {"cells.ideal=true", "search.criterion=sad", "search.range=1", "cells.memory.p.gain_sigma=0.01"});
    double squares = 0;
    double count = 0;
    for (std::uint64_t die = 0; die < 8; ++die) {
        Scanner{array.state().circuit, DieId{1, die}, footage.size()}.scan(
            footage.pairs, [&](const ScannedBlock& block) {
                squares += std::pow(block.cost(0).frame[0] - 100, 2);
                ++count;
            });
    }
    CHECK_THAT(std::sqrt(squares / count), WithinRel(2.255 / 9, 4 / std::sqrt(2 * count)));
}

TEST_CASE_ALSO_ON_DATA("The nominal fits pick the vectors of ngspice's dense tables", "[slow]") {
    const Footage footage{case_uses_data() ? real_frames({176, 144}, 2, data_path("video/foreman_qcif.y4m"))
                                           : real_frames({160, 96}, 2)};
    Datapath path = array_of({GENERATE("search.criterion=sad", "search.criterion=ssd")}).state().circuit;
    for (Stage* stage : path.stages()) stage->curve = stage->model.curve;
    path.clocked = {};
    ScalarTwin tables = ScalarTwin::from_tables(path);
    Chooser chooser{path, nullptr, {}};
    double agreed = 0;
    double blocks = 0;
    Scanner{path, std::nullopt, footage.size()}.scan(footage.pairs, [&](const ScannedBlock& block) {
        const int winner = chooser.choose(block, footage.pairs)[0].winner;
        const auto cost = [&](std::size_t k) {
            return tables.cost(footage.pairs[0], block.corner, *block.candidates.routes[k]);
        };
        const double least = cost(winner);
        bool beaten = false;
        for (std::size_t k = 0; k < block.candidates.routes.size(); ++k) {
            // Far-off candidates cannot win, and would only take time. In flat areas, equal sums differ by
            // rounding.
            const double behind = block.cost(k).frame[0] - block.cost(winner).frame[0];
            beaten = beaten || (behind < 0.05 + 0.2 * std::abs(least) && cost(k) < least - 1e-9);
        }
        agreed += beaten ? 0 : 1;
        ++blocks;
    });
    CAPTURE(agreed, blocks);
    CHECK(agreed / blocks >= 0.99);
}

TEST_CASE("A length bias acts as a cost on each pixel of a vector") {
    // On a ramp that moved by 3 pixels, each pixel of the right vector gains 2 codes, or 78.4 nA.
    std::vector<Frame> frames(2, Frame{{48, 48}});
    for (int y = 0; y < 48; ++y) {
        for (int x = 0; x < 48; ++x) {
            frames[0].luma.row(y)[x] = static_cast<std::uint8_t>(2 * x);
            frames[1].luma.row(y)[x] = static_cast<std::uint8_t>(2 * x + 6);
        }
    }
    const Footage footage{std::move(frames)};
    const auto found = [&](const char* bias) {
        return vector_at(
            footage.search(array_of({"cells.ideal=true", "search.criterion=sad", bias}), Realism::nominal)[0],
            {16, 16});
    };
    CHECK(found("array.length_bias=77nA") == MotionVector::whole_pixels(3, 0));
    CHECK(found("array.length_bias=80nA") == MotionVector{});
}

TEST_CASE("Trimming and a slow enough clock bring the circuit nearer the ideal array", "[slow]") {
    const Footage footage{real_frames({176, 96}, 5)};
    const auto changed = [&](const char* setting) {
        const AnalogArray array = array_of({"search.criterion=sad", setting});
        return share_changed(footage.search(array, Realism::nominal), footage.search(array, Realism::ideal),
                             footage.size());
    };
    const double plain = changed("array.trim=false");
    CHECK(changed("array.trim=true") < plain);
    CHECK_THAT(changed("array.clock=1MHz"), WithinAbs(plain, 0.02));
    CHECK(changed("array.clock=50MHz") > plain + 0.1);
}

TEST_CASE("Close vectors merge into their mean, inside the frame") {
    MotionField field{{48, 16}};
    const auto set = [&](int column, std::array<int, 4> dx) {
        for (std::uint8_t i = 0; i < 4; ++i) {
            field.at(column, 0).push_back({static_cast<std::uint8_t>(i % 2 * 8),
                                           static_cast<std::uint8_t>(i / 2 * 8), 8, 8,
                                           MotionVector::whole_pixels(dx[i], 0)});
        }
    };
    set(0, {0, -2, 0, -2});
    set(1, {3, 5, 5, 4});
    set(2, {-3, 0, 0, 0});
    merge_vectors(field, 2);
    CHECK(field.at(0, 0) == Partitioning{{0, 0, 16, 16, {}}});
    CHECK(field.at(1, 0) == Partitioning{{0, 0, 16, 16, MotionVector::whole_pixels(4, 0)}});
    CHECK(field.at(2, 0).size() == 4);
}
