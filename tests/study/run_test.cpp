#include <atomic>
#include <map>

#include "core/hash.hpp"
#include "motion/changed_vectors.hpp"
#include "small_study.hpp"
#include "study/motion/pass.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

using namespace anamo;
using test::run_small_study;
using test::small_settings;

namespace {
struct StageLog : RunObserver {
    void stage(const std::string& name, std::int64_t total) override {
        current = name;
        totals[name] = total;
    }
    void advance(std::int64_t units) override { done[current] += units; }

    std::string current;
    std::map<std::string, std::int64_t> totals;
    std::map<std::string, std::int64_t> done;
};

std::vector<std::string> rung_names(const PointResult& result) {
    std::vector<std::string> names;
    names.reserve(result.ladder.size());
    for (const Rung& rung : result.ladder) names.push_back(rung.name);
    return names;
}

/// One QP by itself, a frame at a time, with neither batches nor lockstep.
std::int64_t bits_frame_by_frame(const Clip& clip, const MotionSource& source,
                                 const EncoderSettings& settings, int qp) {
    const auto encoder = make_encoder(settings, qp, {clip.size(), clip.frame_rate(), source.search.range});
    const auto estimator = source.open_loop(clip.size());
    const auto reader = clip.read();
    auto previous = reader->next();
    std::int64_t bits = encoder->encode_intra(*previous).bits;
    for (int index = 1; const auto frame = reader->next(); ++index) {
        const bool original = source.search.reference == Reference::original;
        const std::vector<FramePair> pair{
            {frame.get(), original ? previous.get() : &encoder->reconstruction(), index}};
        bits += encoder->encode(*frame, estimator->estimate(pair).at(0)).bits;
        previous = frame;
    }
    return bits;
}

AnalogArray array_of(const MotionPoint& point, const Clip& clip) {
    if (!point.analog) throw Failure("not an analog study");
    return point.analog->characterize(clip.frame_rate());
}
}  // namespace

TEST_CASE("batches and lockstep give the bits of a plain loop over frames") {
    // Of 131 frames, the last two are a batch of their own.
    const bool original = GENERATE(true, false);
    const MotionPoint point = read_single_point(
        original
            ? small_settings({"video.frames=131", "video.scale=16x32", "encoder.qp=[4, 20]"})
            : small_settings({"video.frames=17", "search.reference=reconstructed", "encoder.qp=[4, 20]"}));
    const Clip clip{point.clips.front()};
    REQUIRE(pairs_at_once(clip.size()) == 128);
    const MotionSource source = motion_source(array_of(point, clip), point.search, Realism::mismatch, {1, 2});
    const PassResult result = run_pass(clip, source, point.encoder);
    REQUIRE(result.coded.size() == 2);
    for (const CodedClip& coded : result.coded) {
        CHECK(coded.frames == clip.frame_count());
        CHECK(coded.bits == bits_frame_by_frame(clip, source, point.encoder, coded.qp));
    }
}

TEST_CASE("B frames are searched both ways, in coding order, and both searches cost power") {
    const std::string search =
        GENERATE("search.reference=original", "search.reference=reconstructed", "search.vector_cost=true");
    std::vector<std::pair<int, std::vector<int>>> order;
    const auto watts = [&](const std::string& b_frames) {
        const MotionPoint point = read_single_point(small_settings(
            {"engine=full", "video.frames=6", "encoder.qp=[9]", search, "encoder.b_frames=" + b_frames}));
        order.clear();
        const auto note = [&](int frame, const MotionField& field) {
            order.push_back({frame, {field.at(0, 0).front().reference, field.at(0, 0).back().reference}});
        };
        const auto design = point.digital.value_or(point.baseline).design;
        const PassResult result =
            run_pass(Clip{point.clips.front()}, motion_source(design), point.encoder, {note, {}});
        // Without frame memory, from which a B frame's own pixels need be read only once.
        return result.power.value_or(PowerBudget{}).normalization.value_or(Normalization{}).as_published.si;
    };
    const double plain = watts("0");
    // Five frames take seven searches.
    CHECK(watts("1") / plain == Approx(7.0 / 5));
    CHECK(order == decltype(order){{2, {-2, -2}}, {1, {-1, 1}}, {4, {-2, -2}}, {3, {-1, 1}}, {5, {-1, -1}}});
}

TEST_CASE("a full search of B frames takes the same power whichever reference it reads") {
    const auto watts = [](const std::string& reference) {
        const MotionPoint point = read_single_point(small_settings(
            {"engine=full", "video.frames=6", "encoder.qp=[9, 20]", "encoder.b_frames=1", reference}));
        const MotionSource source = motion_source(point.digital.value_or(point.baseline).design);
        return run_pass(Clip{point.clips.front()}, source, point.encoder)
            .power.value_or(PowerBudget{})
            .total()
            .si;
    };
    const double original = watts("search.reference=original");
    CHECK(original > 0);
    CHECK(watts("search.reference=reconstructed") == Approx(original).epsilon(1e-9));
}

TEST_CASE("results depend neither on the threads nor on the other dies and points") {
    const std::vector<std::string> sweep{"sweep.cells.mirror.gain_sigma=[0.01, 0.05]"};
    const StudyResult one = run_small_study(sweep, 1);
    const StudyResult five = run_small_study(sweep, 5);
    CHECK(test::dies_csv(one) == test::dies_csv(five));
    const test::ScratchDirectory folder;
    CHECK(sha256_of_file(test::write_h5(folder.path() / "one.h5", one)) ==
          sha256_of_file(test::write_h5(folder.path() / "five.h5", five)));

    const auto curve = [](const StudyResult& study, std::size_t die) {
        return study.points.back().verdict().pass({}, die).curve(Frequency{30});
    };
    CHECK(curve(run_small_study({"dies=2"}), 1) == curve(one, 1));
    CHECK(curve(one, 0) != curve(one, 1));
    CHECK(curve(run_small_study({"dies=1", "seed=2"}), 0) != curve(one, 0));
}

TEST_CASE("a point of a sweep equals that point run alone, whatever is shared") {
    const auto [key, first, second] =
        GENERATE(table<std::string, std::string, std::string>({{"search.range", "2", "4"},
                                                               {"search.criterion", "sad", "ssd"},
                                                               {"array.average", "uniform", "weighted"},
                                                               {"encoder.modes", "rd", "given"},
                                                               {"baseline.vector_cost", "true", "false"},
                                                               {"video.start", "0", "5"},
                                                               {"engine", "analog", "full"}}));
    const StudyResult swept = run_small_study({"dies=1", "sweep." + key + "=[" + first + "," + second + "]"});
    const Json together = test::json_of(swept)["points"];
    const Json alone = test::json_of(run_small_study({"dies=1", key + "=" + second}))["points"][0];
    INFO(key);
    CHECK(together[1]["ladder"].dump() == alone["ladder"].dump());
    CHECK(together[1]["clips"].dump() == alone["clips"].dump());
    CHECK(together[0]["clips"].dump() != alone["clips"].dump());
}

TEST_CASE("points share their digital rungs and their ideal array") {
    StageLog log;
    run_study(read_study(small_settings({"dies=1", "sweep.cells.mirror.gain_sigma=[0.01, 0.02, 0.03]"})),
              log);
    constexpr std::int64_t kPass = 64 * 48 * 4;
    CHECK(log.totals["Digital searches"] == 3 * kPass);
    CHECK(log.totals["Ideal array"] == kPass);
    CHECK(log.done == log.totals);
}

TEST_CASE("the ladder runs from the full encoder to the dies") {
    const PointResult result = run_small_study().points[0];
    CHECK(rung_names(result) == std::vector<std::string>{"full_encoder", "baseline", "plain_sad",
                                                         "ideal_array", "nominal", "mismatch"});
    CHECK(test::value_of(result.ladder[1], kBdRate) == 0.0);
    CHECK(test::value_of(result.ladder[0], kBdRate).value_or(0) < 0);
    CHECK(test::value_of(result.ladder[4], kChangedVectors) == 0.0);

    const MotionPoint point = read_single_point(small_settings());
    const Clip clip{point.clips.front()};
    const auto fields_at = [&](Realism realism) {
        std::vector<MotionField> fields;
        run_pass(clip, motion_source(array_of(point, clip), point.search, realism, {1, 2}), {.qp = {}},
                 {[&](int, const MotionField& field) { fields.push_back(field); }, {}});
        return fields;
    };
    const auto ideal = fields_at(Realism::ideal);
    const auto die = fields_at(Realism::mismatch);
    ChangedVectors changed;
    for (std::size_t i = 0; i < die.size(); ++i) changed += count_changed_vectors(ideal[i], die[i]);
    CHECK(changed.changed > 0);
    CHECK(test::value_of(result.verdict(), kChangedVectors, 2) == 100 * changed.share());
}

TEST_CASE("a digital engine has one exact result") {
    const StudyResult study =
        run_small_study({"engine=full", "search.criterion=sad", "search.vector_cost=true"});
    CHECK(rung_names(study.points[0]).back() == "engine");
    const Json point = test::json_of(study)["points"][0];
    CHECK(point["dies"].integer() == 1);
    CHECK(point["bd_rate_percent"]["mean"].number() == 0);
    CHECK(point["yield"]["ci95"].dump() == "[1.0,1.0]");
    CHECK(point["power_w"].number() == point["baseline_power_w"].number());
    CHECK(point["area_m2"].number() == point["power"]["digital_area_m2"].number());
}

TEST_CASE("an undefined baseline curve stops the study before any die") {
    StageLog log;
    CHECK_THROWS_WITH(run_study(read_study(small_settings({"encoder.qp=7"})), log),
                      Says("baseline's R-D curve is undefined"));
    CHECK(log.current == "Digital searches");
}

TEST_CASE("every point is checked before any work") {
    CHECK_THROWS_WITH(read_study(small_settings({"sweep.search.block=[8, 12]"})), Says("8 or 16"));
    CHECK_THROWS_WITH(read_study(small_settings({"sweep.search.rnage=[2, 3]"})), Says("\"search.range\"?"));
    CHECK_THROWS_WITH(read_study(small_settings({"dies=100000", "sweep.seed=[1,2,3,4,5,6,7,8,9,10,11]"})),
                      Says("limit of 1000000"));
    const Settings swept = small_settings({"sweep.search.range=[2, 3]"});
    CHECK_THROWS_WITH(read_single_point(swept), Says("--set 'search.range=3'"));
    CHECK(read_single_point(small_settings({"sweep.seed=[2, 3]"}), {"seed"}).seed == 2);
}

TEST_CASE("the baseline follows the search unless the study says otherwise") {
    const MotionPoint point = read_single_point(
        small_settings({"engine=full", "search.block=16", "search.reference=reconstructed"}));
    SearchSettings expected = point.search;
    expected.criterion = Criterion::sad;
    CHECK(point.plain_sad.design->search() == expected);
    expected.vector_cost = true;
    CHECK(point.baseline.design->search() == expected);
    CHECK(read_single_point(small_settings({"baseline.range=9"})).baseline.design->search().range == 9);
}

TEST_CASE("the earliest task's fault is thrown, and later tasks are dropped") {
    std::atomic<int> started{0};
    const auto task = [&](std::size_t index) {
        ++started;
        if (index >= 3) throw Failure("task " + std::to_string(index));
    };
    CHECK_THROWS_WITH(with_jobs(4, [&] { for_each_in_parallel(1000, task); }), "task 3");
    CHECK(started <= 7);
}
