#include "study/plan/motion_point.hpp"

#include <fmt/core.h>

#include <array>

#include "array/state.hpp"
#include "core/hash.hpp"
#include "core/installation.hpp"
#include "core/spelling.hpp"

namespace anamo {
namespace {

template <class Read>
DigitalEngine read_engine_with(Settings& settings, const std::string& name, const Read& read) {
    DigitalEngine engine{name, nullptr};
    const std::string keys = settings.fingerprint([&] { engine.design = read(); });
    engine.fingerprint =
        name + " " + engine.design->description() + engine.design->search().fingerprint() + keys;
    return engine;
}

DigitalEngine read_digital(Settings& settings, const std::string& name, const SearchSettings& search,
                           const std::string& table) {
    return read_engine_with(settings, name,
                            [&] { return read_digital_design(settings, name, search, table); });
}

void read_engine(Settings& settings, MotionPoint& point) {
    const std::string engine = settings.choice("engine", "analog", engine_names());
    point.search = read_search_settings(settings, "search", {.codec = point.encoder.tools()});
    if (engine == "analog") {
        const ArraySettings& array = point.analog.emplace(settings, point.search).state().circuit.settings;
        point.fingerprints.ideal_engine = engine + point.search.fingerprint() + array.idealized_fingerprint();
        if (point.search.refines() || array.architecture.has_controller())
            point.refinement.emplace(settings, point.search);
        return;
    }
    point.fingerprints.ideal_engine =
        point.digital.emplace(read_digital(settings, engine, point.search, "search")).fingerprint;
    // The analog keys stay valid, so that one file can serve both kinds of engine.
    const Settings::Unused unused{settings, "the engine is digital"};
    const AnalogDesign checked{settings, SearchSettings{}};
}

void refuse_unguidable(const Settings& settings, const MotionPoint& point) {
    if (!point.segmentation) return;
    if (point.encoder.b_frames > 0) {
        settings.refuse("encoder.b_frames",
                        "must be 0 with [segmentation]: a still block repeats the frame before it");
    }
    const Architecture architecture =
        point.analog ? point.analog->state().circuit.settings.architecture : Architecture{};
    if (architecture.in_sections())
        settings.refuse(architecture.rows > 0 ? "array.rows" : "array.columns",
                        "must be 0 with [segmentation]: the CNN needs the whole frame in its cells. "
                        "array.skip_below rests still blocks without one");
    if (architecture.ends_early())
        settings.refuse(architecture.skip_codes ? "array.skip_below" : "array.stop_below",
                        "must be 0 with [segmentation], whose mask already says which blocks rest");
    if (point.segmentation->settings.partitions == PartitionMethod::none) return;
    const std::string key = "segmentation.partitions";
    if (!point.search.codec.is_h264())
        settings.refuse(key, "needs encoder.codec = \"h264\": MPEG-4 has only 16x16 and 8x8 blocks");
    if (!point.digital)
        settings.refuse(key, "needs engine \"full\" or \"hop\": the analog array has one block size");
    if (const std::string why = point.digital->design->why_not_given_partitions(); !why.empty())
        settings.refuse(key, "is set, but " + why);
}

void read_digital_rungs(Settings& settings, MotionPoint& point) {
    SearchSettings plain;
    plain.codec = point.search.codec;
    plain.range = point.search.range;
    plain.block = point.search.block;
    plain.reference = point.search.reference;
    plain.criterion = Criterion::sad;
    SearchSettings with_cost = plain;
    with_cost.vector_cost = true;
    if (point.analog) {
        // The ladder's next step is then the array's window alone.
        plain.half_pixel = point.search.half_pixel;
        plain.quarter_pixel = point.search.quarter_pixel;
    }
    point.plain_sad = read_digital(settings, "full", plain, "search");

    const std::string engine = settings.choice("baseline.engine", "full", digital_engine_names());
    const SearchSettings search = read_search_settings(settings, "baseline", with_cost);
    point.baseline = read_digital(settings, engine, search, "baseline");
    point.full_encoder = read_engine_with(settings, "full encoder", [&] {
        return read_full_encoder_design(settings, search.range, search.codec);
    });
}

/// These have compared whole pixels by their true cost, so the array's cure for its errors would only burden
/// them.
constexpr std::array kExactSearches{"full", "tss", "diamond", "mvfast", "hop"};

/// They search as the array does, but by SAD, as a digital design would.
std::vector<DigitalEngine> read_rivals(Settings& settings, const MotionPoint& point) {
    const std::string key = "digital.rivals";
    const Settings::Unused unused{settings, point.analog ? "" : "the engine is digital"};
    const std::vector<std::string> names =
        settings.texts(key, {"full", "diamond", "mvfast", "hop", "bbme", "ibs"});
    const std::vector<std::string> known = digital_engine_names();
    for (const std::string& name : names) {
        if (std::ranges::count(known, name) > 0 || (name == "false" && names.size() == 1)) continue;
        settings.refuse(key, fmt::format("names \"{}\", which is none of {}; [] names no rival{}", name,
                                         join(known), did_you_mean(name, known)));
    }
    SearchSettings search = point.search;
    search.criterion = Criterion::sad;
    std::vector<DigitalEngine> rivals;
    for (const std::string& name : known) {
        if (!point.analog || std::ranges::count(names, name) == 0) continue;
        // An engine records the search that it settles on, which is no setting of this point.
        Settings own = settings;
        SearchSettings its = search;
        if (std::ranges::count(kExactSearches, name) > 0) its.refine_range = 0;
        try {
            rivals.push_back(read_digital(own, name, its, "rival"));
        } catch (const InputError& fault) {
            if (!settings.has(key)) continue;
            settings.refuse(key, fmt::format("names \"{}\", which cannot search as the array does\n  {}",
                                             name, fault.what()));
        }
    }
    return rivals;
}

std::vector<std::string> cautions_about(const Settings& settings, const MotionPoint& point,
                                        const std::vector<std::string>& swept_keys) {
    std::vector<std::string> cautions;
    if (!point.logic && !settings.has("digital.energy"))
        cautions.emplace_back(
            "digital power is from published estimates, since one of their keys is set, such as "
            "digital.supply; digital.energy chooses between \"simulated\" and \"published\"");
    const std::string count = "array.candidate_count";
    const auto swept = [&](const std::string& key) { return std::ranges::count(swept_keys, key) > 0; };
    if (point.analog && settings.has(count) && !swept(count) && !swept("array.candidates")) {
        if (const std::string why = settings.why_unused(count); !why.empty())
            cautions.push_back(fmt::format("{} has no effect: {}", count, why));
    }
    return cautions;
}

SensitivitySettings read_sensitivity(Settings& settings) {
    SensitivitySettings ranking;
    ranking.dies = static_cast<int>(settings.integer("sensitivity.dies", ranking.dies, 0, 1000));
    if (ranking.dies == 1) settings.refuse("sensitivity.dies", "must be 0, or 2 or more to give intervals");
    ranking.transistors =
        static_cast<int>(settings.integer("sensitivity.transistors", ranking.transistors, 0, 1000));
    return ranking;
}
}  // namespace

MotionPoint::MotionPoint(Settings& keys, const std::vector<std::string>& swept_keys) {
    read_sampling(keys, motion_task(), {{&kBdRate, kUsualBdRateLimit}});
    fingerprints.encoder = keys.fingerprint([&] { encoder = read_encoder_settings(keys); });
    fingerprints.circuit = keys.fingerprint([&] {
        read_engine(keys, *this);
        segmentation = read_segmentation(keys);
    });
    refuse_unguidable(keys, *this);
    read_digital_rungs(keys, *this);
    rivals = read_rivals(keys, *this);
    logic = read_logic_library(keys);
    sensitivity = read_sensitivity(keys);
    key_cautions = cautions_about(keys, *this, swept_keys);
    finish_reading(keys, swept_keys);
}

std::span<const Condition> MotionPoint::conditions() const {
    if (analog) return analog->conditions();
    if (segmentation) return segmentation->cnn.conditions();
    return {};
}

std::string MotionPoint::design_hash() const {
    if (!analog || analog->state().circuit.all_ideal()) return {};
    return sha256(program_version() + fingerprints.circuit + analog->cells_hash());
}

std::vector<std::string> engine_names() {
    std::vector<std::string> names = digital_engine_names();
    names.insert(names.begin(), "analog");
    return names;
}

}  // namespace anamo
