// The sensor and the architectures in a whole study.
#include "small_study.hpp"
#include "support/catch.hpp"

using namespace anamo;
using namespace anamo::test;

TEST_CASE("only the last rung has the sensor, and the baseline has it only on request") {
    const StudyResult clean = run_small_study();
    const StudyResult sensed = run_small_study({"sensor.gain_sigma=10%"});
    const PointResult& point = sensed.points.at(0);
    REQUIRE(point.ladder.size() == clean.points.at(0).ladder.size() + 1);
    CHECK(point.verdict().name == "sensor");
    CHECK(value_of(*point.rung("mismatch"), kBdRate) == value_of(clean.points[0].verdict(), kBdRate));
    CHECK(value_of(point.verdict(), kChangedVectors) > value_of(clean.points[0].verdict(), kChangedVectors));

    const auto baseline_bits = [](const StudyResult& study) {
        return study.points.at(0).rung("baseline")->pass({}, 0).coded.at(0).bits;
    };
    CHECK(baseline_bits(sensed) == baseline_bits(clean));
    CHECK(baseline_bits(run_small_study({"sensor.gain_sigma=10%", "sensor.seen_by=all"})) >
          1.1 * baseline_bits(clean));
}

TEST_CASE("the logic of a schedule is priced, and keeps no frame", "[slow]") {
    const StudyResult study =
        run_small_study({"cells.ideal=false", "search.criterion=sad", "search.range=1", "dies=1",
                         "array.candidates=predicted", "array.candidate_count=5"});
    const Json stages = json_of(study)["points"][0]["power"]["stages_w"];
    CHECK(stages["schedule"].number() > 0);
    CHECK(stages["frame_memory"].is_null());
}
