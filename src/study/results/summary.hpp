#pragma once
// What summary.json holds, as docs/results.md describes it. Tables and the report are drawn from it alone.
#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "array/analog.hpp"
#include "mc/selection.hpp"
#include "mc/yield.hpp"
#include "motion/activity_figures.hpp"
#include "study/measures.hpp"
#include "study/results/checks.hpp"

namespace anamo {

/// The version of summary.json, dies.csv and results.h5. docs/architecture.md says how it is changed.
inline constexpr int kResultsFormat = 1;

namespace rungs {
inline constexpr const char* kFullEncoder = "full_encoder";
inline constexpr const char* kBaseline = "baseline";
inline constexpr const char* kPlainSad = "plain_sad";
inline constexpr const char* kEngine = "engine";
inline constexpr const char* kIdealArray = "ideal_array";
inline constexpr const char* kIdealCnn = "ideal_cnn";
inline constexpr const char* kNominal = "nominal";
inline constexpr const char* kMismatch = "mismatch";
inline constexpr const char* kFull = "full";
inline constexpr const char* kSensor = "sensor";
inline constexpr const char* kDefects = "defects";
}  // namespace rungs

inline constexpr std::array kRungNames{rungs::kFullEncoder, rungs::kBaseline,   rungs::kPlainSad,
                                       rungs::kEngine,      rungs::kIdealArray, rungs::kIdealCnn,
                                       rungs::kNominal,     rungs::kMismatch,   rungs::kFull,
                                       rungs::kSensor,      rungs::kDefects};

template <class Value>
struct Named {
    std::string name;
    Value value;
};

template <class Value>
struct OfMeasure {
    const Measure* measure;
    Value value;
};

/// What a point, a rung, a clip and a condition each have.
struct Figures {
    std::size_t dies = 0;
    std::vector<OfMeasure<Statistic>> statistics;
    Yield yield;
    std::optional<ChipYield> chip_yield;  ///< Results of release 0.1.0 have none.
    std::optional<PowerBudget> power;     ///< The mean over dies and clips.
    ActivityFigures activity;
    std::optional<ActivityFigures> segmentation;

    /// A measure that the task lacks has no mean.
    const Statistic& operator[](const Measure& measure) const;
    /// What the verdict goes by.
    const Share& judged_yield() const { return chip_yield ? static_cast<const Share&>(*chip_yield) : yield; }
};

struct Areas {
    std::optional<Area> whole;
    std::optional<Area> gates;
    std::optional<Area> cell;
    std::string reason;  ///< Why there is none.
};

struct RungSummary : Figures {
    std::string name;
    std::string title;
    std::string description;
    bool drawn = false;
};

/// At one QP, the mean over dies.
struct MeanRdPoint {
    int qp = 0;
    double rate_bit_per_s = 0;
    double psnr_db = 0;
    std::optional<double> object_psnr_db{};
};

struct ClipFacts {
    std::string name;  ///< Unique within its point.
    std::string sha256;
    bool synthetic = false;
    FrameSize size;
    int frames = 0;
    Frequency frame_rate;
    bool exhausted = false;  ///< It has fewer frames than the study asks for.
    std::int64_t cells = 0;  ///< Of an array for it.
};

struct ClipSummary : ClipFacts, Figures {
    Areas areas;
    std::vector<Named<std::vector<MeanRdPoint>>> curves;  ///< By rung.
};

struct ConditionSummary : Figures {
    std::string label;
    std::string corner;
    Temperature temperature;
    Voltage supply;
};

struct SweptValue {
    std::string key;
    Json value;
    std::string unit;
    std::string text;
};

/// A limit as a key of [spec] gives it.
struct StatedLimit {
    std::string key;  ///< Without "spec.".
    Limit limit;
    bool of_one_clip = false;
};

/// How the dies stand against one limit, on one clip at one condition.
struct LimitResult {
    Limit limit{&kBdRate, 0};
    Site site;
    Statistic values;
    ChipYield chip_yield;                ///< By this limit and site alone.
    std::optional<double> high_power_w;  ///< Where the limit is on a power that is a range.
    std::vector<Named<double>> by_rung;  ///< Where it is on a loss: each rung's mean at this site.
};

/// Every key by its dotted name, and those that the report and the comparison go by.
struct PointSettings {
    PointSettings() = default;
    explicit PointSettings(std::vector<Named<Json>> by_key);

    std::vector<Named<Json>> all;
    const Task* task = &motion_task();
    std::vector<StatedLimit> limits;
    std::vector<std::string> templates;
    std::string engine;
    std::string process;
    std::string codec;
    int search_range = 0;
    bool modes_given = false;
    bool baseline_has_all_partitions = false;
    bool smooths_shape = false;
    int small_shape_blocks = 0;
    Technology digital{};

    /// The limit that holds on every clip which has none of its own. Null where there is none.
    const Limit* limit(const Measure& measure) const;
    /// The measure that leads the tables: the task's first that has a limit.
    const Measure& lead() const;
    /// Null where there is no such key.
    const Json& value(std::string_view key) const;
};

/// A point less another, die by die.
struct Difference {
    std::size_t against = 0;
    std::size_t dies = 0;
    std::vector<OfMeasure<std::optional<MeanChange>>> means;
    YieldChange yield;

    std::optional<MeanChange> operator[](const Measure& measure) const;
};

/// Some of a circuit's loss over the ideal array.
struct LossPart {
    enum class Kind { systematic, random, die_level };

    std::string name{};  ///< Of a cell or a transistor.
    Kind kind = Kind::random;
    std::optional<double> bd_rate_percent{};
    std::optional<Interval> ci95{};
    std::optional<Interval> ci95_with_footage{};
    std::optional<double> share{};
    std::optional<Interval> share_ci95{};
    std::size_t undefined_dies = 0;
};

/// Where a point's loss comes from (docs/variation.md).
struct LossSources {
    struct Screened {
        std::string name;
        double changed_vectors_percent = 0;
    };

    std::size_t dies = 0;
    LossPart total;
    LossPart systematic;
    LossPart random;
    std::vector<LossPart> cells;
    std::vector<LossPart> transistors;
    std::vector<Screened> screening;
};

/// A digital engine that has searched as the array did, on its clips and against its baseline and spec.
struct RivalSummary : Figures {
    std::string engine;
    std::string description;
    bool qualifies = false;  ///< It meets the spec, and keeps up with the clips.
};

/// Its own figures are the last rung's.
struct PointSummary : Figures {
    std::size_t number = 0;
    std::string label;
    std::vector<SweptValue> swept;
    PointSettings settings;
    std::string error;  ///< Why it has no figures.
    /// The first point that has the same baseline on the same clips. Only points that share it can be
    /// compared.
    std::size_t baseline_group = 0;
    bool stopped_early = false;
    Areas areas;  ///< For the largest clip.
    std::string leaves_out;
    std::string model_hash;
    std::string design_hash;          ///< Empty without an array of real cells.
    std::vector<DesignCheck> checks;  ///< They are not stored with the results.
    Json thesis_stages;
    std::vector<PhaseTime> timing;
    std::vector<TransistorSize> transistors;
    std::optional<LossSources> sensitivity;
    std::vector<RungSummary> ladder;
    std::vector<ClipSummary> clips;
    std::vector<ConditionSummary> conditions;
    std::vector<LimitResult> limits;  ///< By condition, then by clip.
    std::vector<Difference> differences;
    std::vector<RivalSummary> rivals;  ///< Those that qualify first, and of those the least power.

    /// Null where none qualifies.
    const RivalSummary* best_rival() const {
        return !rivals.empty() && rivals.front().qualifies ? &rivals.front() : nullptr;
    }
    /// Null where the ladder has no such rung.
    const RungSummary* rung(std::string_view name) const;
    bool has_dies() const { return !ladder.empty() && ladder.back().drawn; }
    bool is_digital() const { return !ladder.empty() && ladder.back().name == rungs::kEngine; }
    std::optional<double> baseline_power_w() const;
};

/// Wang's six, section 2.1.2.
struct DesignMetrics {
    std::optional<double> quality_db;
    std::optional<double> cycles_per_macroblock;
    std::optional<double> gates;
    std::optional<double> utilization_percent;
    std::optional<double> memory_bytes_per_macroblock;
    std::optional<double> power_w;
};

struct ComparedDesign {
    /// Why a design cannot win.
    enum class Handicap { none, no_bd_rate, over_the_limit, too_slow, no_power_model };

    std::size_t point = 0;
    std::string name;
    std::optional<double> bd_rate_percent;
    bool on_front = false;
    Handicap handicap = Handicap::none;
    std::optional<Power> power_without_frame_memory;
    DesignMetrics metrics;

    /// Empty for none.
    std::string handicap_text() const;
};

inline constexpr std::array kHandicapNames{"", "no BD-rate", "over the limit", "too slow", "no power model"};

/// Two or more engines on equal terms.
struct Comparison {
    std::vector<ComparedDesign> designs;
    std::vector<std::size_t> ranking;  ///< The points that may win, the least power first.
    std::vector<std::size_t> ranking_without_frame_memory;
    /// The first of the ranking, and those whose range of power overlaps its own. One alone is the winner.
    std::vector<std::size_t> contenders;
};

/// A paper's figure with ours, or with the reason why we have none.
struct BesidePaper {
    std::string source;
    std::string what;
    std::string unit;
    double quoted = 0;
    std::optional<double> simulated;
    std::optional<Interval> ci95;
    bool estimate = false;
    std::string figure;
    std::vector<std::size_t> points;
    std::vector<std::size_t> against_points;
    std::vector<std::string> clips;
    std::string note;
    std::string reason;
};

/// What tells one study from another.
struct StudyIdentity {
    std::string inputs;    ///< A hash of the clips and of every setting but `dies`.
    std::string models{};  ///< A hash of the cell models; empty until they are known.
    /// The same for each point. Nothing for one whose cells could not be characterized.
    std::vector<std::optional<std::string>> point_models{};

    /// False while either is unknown. A point that has failed on one side only may have been unlucky.
    bool has_other_models_than(const StudyIdentity& other) const;
};

struct Summary {
    int format = kResultsFormat;
    std::string name;
    std::vector<std::string> overrides;
    StudyIdentity identity;
    std::vector<Named<std::string>> versions;
    std::string bd_method;
    std::vector<std::string> warnings;
    std::vector<BesidePaper> published;
    std::vector<PointSummary> points;
    std::vector<Comparison> comparisons;
    std::vector<std::size_t> unmatched_points;  ///< Of a study with several engines: those in no comparison.

    /// By its number.
    const PointSummary& point(std::size_t number) const;
    bool has_errors() const;
    /// Without the points that have an error. The others keep their numbers.
    Summary finished() const;
    /// The point that the verdict names and the report shows in detail. standing.hpp has the rule.
    const PointSummary& featured() const;
};

}  // namespace anamo
