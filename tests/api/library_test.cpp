#include <anamo/estimator.hpp>
#include <anamo/study.hpp>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <tuple>

#include "core/files.hpp"
#include "core/json.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;

namespace {
using SearchFunction =
    std::function<std::vector<BlockVector>(const SearchSetup&, const FrameToSearch&, Work&)>;

/// What the engine "plugged" does.
SearchFunction& plugged_search() {
    static SearchFunction search;
    return search;
}

class Plugged : public MotionEstimator {
public:
    explicit Plugged(SearchSetup setup) : setup_{std::move(setup)} {}
    std::vector<BlockVector> estimate(const FrameToSearch& frame, Work& work) override {
        return plugged_search()(setup_, frame, work);
    }

private:
    SearchSetup setup_;
};

Study plugged_study(const SearchFunction& search, const std::vector<std::string>& overrides = {}) {
    [[maybe_unused]] static const bool added = [] {
        add_estimator("plugged", [](const SearchSetup& setup) { return std::make_unique<Plugged>(setup); },
                      {{"dx", 0}});
        return true;
    }();
    plugged_search() = search;
    return {.text =
                "engine = 'plugged'\nvideo = {frames = 3, scale = '40x32'}\n"
                "search = {range = 2, criterion = 'sad'}\nencoder.qp = [3, 8, 16, 26]",
            .overrides = overrides,
            .jobs = 1};
}

std::vector<BlockVector> textbook_search(const SearchSetup& setup, const FrameToSearch& frame, Work& work) {
    std::vector<BlockVector> vectors;
    for (const BlockPosition at : frame.blocks) {
        std::tuple best{std::numeric_limits<int>::max(), 0, 0, 0};
        const int right = std::min(setup.range, frame.reference.width - setup.block - at.x);
        const int down = std::min(setup.range, frame.reference.height - setup.block - at.y);
        for (int dy = -std::min(setup.range, at.y); dy <= down; ++dy) {
            for (int dx = -std::min(setup.range, at.x); dx <= right; ++dx) {
                int sad = 0;
                for (int y = at.y; y < at.y + setup.block; ++y) {
                    for (int x = at.x; x < at.x + setup.block; ++x, ++work.pixel_operations)
                        sad += std::abs(frame.current.at(x, y) - frame.reference.at(x + dx, y + dy));
                }
                ++work.block_costs;
                best = std::min(best, std::tuple{sad, std::abs(dx) + std::abs(dy), dy, dx});
            }
        }
        vectors.push_back({1.0 * std::get<3>(best), 1.0 * std::get<2>(best)});
    }
    return vectors;
}

SearchFunction always(BlockVector vector) {
    return [=](const SearchSetup&, const FrameToSearch& frame, Work&) {
        return std::vector(frame.blocks.size(), vector);
    };
}

std::string bad_input(const std::function<void()>& call) {
    try {
        call();
    } catch (const std::invalid_argument& error) {
        return error.what();
    }
    return "accepted";
}

std::string bad_study(const Study& study) {
    return bad_input([&] { run(study); });
}
}  // namespace

TEST_CASE("a textbook full search, added, has the figures of the shipped one", "[api]") {
    const std::string variant =
        GENERATE("search.block=8", "search.block=16", "search.reference=reconstructed", "encoder.b_frames=1");
    const Results results = run(plugged_study(
        textbook_search, {variant, "digital.energy=published", "sweep.engine=['plugged', 'full']"}));
    REQUIRE(results.points.size() == 2);
    const PointResults& added = results.points[0];
    CHECK(added.label == "engine = plugged");
    CHECK(added.bd_rate_percent.value_or(1) == results.points[1].bd_rate_percent.value_or(2));
    CHECK_THAT(added.power_w.value_or(1), WithinAbs(results.points[1].power_w.value_or(2), 1e-15));
    CHECK_FALSE(added.area_m2);
    CHECK(Json::parse(results.summary_json)["points"][0]["bd_psnr_db"]["mean"].number() == added.bd_psnr_db);
}

TEST_CASE("an added estimator is refined and priced as a shipped one is", "[api]") {
    const Results results =
        run(plugged_study(textbook_search, {"search.refine_range=1", "search.half_pixel=true",
                                            "sweep.engine=['plugged', 'full']"}));
    CHECK(results.points.at(0).bd_rate_percent.value_or(1) ==
          results.points.at(1).bd_rate_percent.value_or(2));
    // It takes its candidates one at a time, where the shipped array shares its reads.
    CHECK(results.points[0].power_w.value() > results.points[1].power_w.value());
    CHECK(results.points[0].area_m2.value() < results.points[1].area_m2.value());
}

TEST_CASE("an estimator's parameters are study keys, and uncounted work has no power", "[api]") {
    const auto shifted = [](const SearchSetup& setup, const FrameToSearch& frame, Work&) {
        return std::vector(frame.blocks.size(), BlockVector{setup.parameters.at("dx"), 0});
    };
    const Results results =
        run(plugged_study(shifted, {"sweep.digital.plugged.dx=[0, 2.5]", "search.half_pixel=true"}));
    CHECK(results.points.at(0).bd_rate_percent != results.points.at(1).bd_rate_percent);
    CHECK_FALSE(results.points[0].power_w);
    CHECK_THAT(bad_study(plugged_study(shifted, {"digital.plugged.dz=1"})), Says("\"digital.plugged.dx\"?"));
}

TEST_CASE("a changed estimator never gets the results that its folder holds", "[api]") {
    const test::ScratchDirectory folder;
    std::ostringstream log;
    Study study = plugged_study(textbook_search);
    study.out = folder.path() / "out";
    study.log = &log;
    const Results first = run(study);
    plugged_search() = always({2, -2});
    const Results second = run(study);
    CHECK(first.points.at(0).bd_rate_percent != second.points.at(0).bd_rate_percent);
    CHECK(read_text_file(study.out / "summary.json") == second.summary_json);
    CHECK_THAT(log.str(), Says("Digital searches"));
}

TEST_CASE("bad vectors are refused with their frame and block", "[api]") {
    CHECK_THAT(
        bad_study(plugged_study(always({0, 3}))),
        Says("frame 1: estimator \"plugged\" gave (0, 3) for the block at (0, 0)") && Says("range of 2"));
    CHECK_THAT(bad_study(plugged_study(always({0.5, 0}))), Says("steps of 1"));
    CHECK_THAT(bad_study(plugged_study(always({std::numeric_limits<double>::quiet_NaN(), 0}))),
               Says("not a number"));
    CHECK_THAT(bad_study(plugged_study([](auto&&...) { return std::vector<BlockVector>(2); })),
               Says("2 vectors for 24 blocks"));
    CHECK_THROWS_AS(
        run(plugged_study([](auto&&...) -> std::vector<BlockVector> { throw std::domain_error{"own"}; })),
        std::domain_error);
}

TEST_CASE("the library refuses bad studies and names", "[api]") {
    CHECK_THAT(bad_study({.text = "dise = 3"}), Says("\"dies\"?"));
    CHECK_THAT(bad_study({.file = "missing.toml"}), Says("missing.toml: cannot read"));
    CHECK_THAT(bad_study({.file = "a.toml", .text = "dies = 3"}), Says("once"));
    CHECK_THAT(bad_study({.jobs = -1}), Says("jobs is -1"));
    CHECK_THAT(bad_study(plugged_study(always({}), {"baseline.engine=plugged"})),
               Says("baseline.vector_cost must be false"));
    const EstimatorFactory none = [](const SearchSetup&) { return nullptr; };
    for (const char* name : {"analog", "full", "plugged"})
        CHECK_THAT(bad_input([&] { add_estimator(name, none); }), Says("already"));
    CHECK_THAT(bad_input([&] { add_estimator("a.b", none); }), Says("a-z"));
    CHECK_THAT(bad_input([&] { add_estimator("unmade", {}); }), Says("no factory"));
}
