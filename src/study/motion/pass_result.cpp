#include "study/motion/pass_result.hpp"

#include <algorithm>

#include "mc/footage.hpp"

namespace anamo {
namespace {
/// A QCIF frame has as many rows.
constexpr std::size_t kMostRegions = 9;

void add_share(DigitalPower& mean, const DigitalPower& one, double count) {
    mean.power += one.power / count;
    if (one.dearest) mean.dearest = mean.dearest.value_or(Power{}) + *one.dearest / count;
    mean.area = std::max(mean.area, one.area);
    mean.gates = std::max(mean.gates, one.gates);
    if (!one.lowest) mean.lowest.reset();
    if (!mean.lowest || !one.lowest) return;
    mean.lowest->supply = std::max(mean.lowest->supply, one.lowest->supply);
    mean.lowest->power.low += one.lowest->power.low / count;
    mean.lowest->power.high += one.lowest->power.high / count;
}

/// A range is the pair of its ends.
void range_field(JsonFields& json, const char* name, std::optional<PowerRange>& range) {
    std::optional<std::array<Power, 2>> ends;
    if (range) ends = {range->low, range->high};
    json(name, ends);
    if (ends) range = {ends->front(), ends->back()};
}

/// What follows from other fields is only written.
void digital_fields(JsonFields& json, PowerBudget& budget) {
    std::optional<PowerRange> whole = budget.range();
    range_field(json, "range_w", whole);
    Power analog = budget.analog();
    json("analog_w", analog);
    DigitalPower part = budget.digital.value_or(DigitalPower{});
    json("digital_w", part.power);
    std::optional<PowerRange> own;
    if (part.dearest) own = {part.power, *part.dearest};
    range_field(json, "digital_range_w", own);
    json("digital_supply_v", part.supply);
    json("digital_area_m2", part.area);
    json("digital_gates", part.gates);
    json.inside("lowest_supply", part.lowest.has_value(), [&](JsonFields& inner) {
        LowestSupply lowest = part.lowest.value_or(LowestSupply{});
        inner("supply_v", lowest.supply);
        std::optional<PowerRange> all = budget.range_at_lowest_supply();
        range_field(inner, "range_w", all);
        std::optional<PowerRange> logic = lowest.power;
        range_field(inner, "digital_range_w", logic);
        part.lowest = {lowest.supply, logic.value_or(PowerRange{})};
    });
    if (own) part.dearest = own->high;
    if (json.reading() && part.power > Power{}) budget.digital = part;
}
}  // namespace

std::size_t region_count(std::size_t rows) { return std::min(rows, kMostRegions); }
std::size_t region_of(std::size_t row, std::size_t rows) { return row * region_count(rows) / rows; }

void CodedClip::add(const CodedFrame& frame, FrameSize size) {
    ++frames;
    bits += frame.bits;
    payload_bits += frame.payload_bits;
    vector_bits += frame.vector_bits;
    vectors_given += frame.vectors_given;
    vectors_overridden += frame.vectors_overridden;
    psnr_db_sum += anamo::psnr_db(static_cast<std::int64_t>(frame.luma_squared_error), size.pixels());
}

CodedParts::CodedParts(int frame_count, FrameSize size)
    : frames{frame_count},
      segments(Segments{frame_count - 1}.count()),
      regions(region_count(size.padded().height / 16)) {
    frame_psnr_db.reserve(frames);
}

void CodedParts::add(const CodedFrame& frame, FrameSize size) {
    const auto error = static_cast<std::int64_t>(frame.luma_squared_error);
    if (!frame_psnr_db.empty()) {
        Segment& segment = segments.at(Segments{frames - 1}.of(std::ssize(frame_psnr_db) - 1));
        segment.bits += static_cast<double>(frame.bits);
        segment.payload_bits += static_cast<double>(frame.payload_bits);
        segment.vectors_given += frame.vectors_given;
        segment.vectors_overridden += frame.vectors_overridden;
    }
    frame_psnr_db.push_back(psnr_db(error, size.pixels()));
    for (std::size_t row = 0; row < frame.rows.size(); ++row) {
        const CodedRow& own = frame.rows[row];
        Region& region = regions[region_of(row, frame.rows.size())];
        region.bits += static_cast<double>(own.bits);
        region.vectors_overridden += own.vectors_overridden;
        if (error > 0)
            region.error_shares += static_cast<double>(own.luma_squared_error) / static_cast<double>(error);
    }
}

RdCurve PassResult::curve(Frequency frame_rate) const {
    RdCurve points;
    for (const CodedClip& each : coded) points.push_back({each.bits_per_second(frame_rate), each.psnr_db()});
    return points;
}

void MeanPower::add(const PowerBudget& budget) {
    if (!mean_) {
        mean_ = budget;
        mean_->stages.clear();
        mean_->thesis_method.reset();
        if (mean_->normalization) mean_->normalization->as_published = {};
        if (std::optional<DigitalPower>& digital = mean_->digital) {
            digital->power = {};
            digital->dearest.reset();
            if (digital->lowest) digital->lowest->power = {};
        }
    }
    PowerBudget& mean = *mean_;
    for (const StagePower& line : budget.stages) {
        auto stage = std::ranges::find(mean.stages, line.stage, &StagePower::stage);
        if (stage == mean.stages.end()) stage = mean.stages.insert(stage, {line.stage, Power{}});
        stage->power += line.power / count_;
    }
    mean.peak_current = std::max(mean.peak_current, budget.peak_current);
    mean.max_frame_rate = std::min(mean.max_frame_rate, budget.max_frame_rate);
    if (mean.normalization && budget.normalization)
        mean.normalization->as_published += budget.normalization->as_published / count_;
    if (mean.digital && budget.digital) add_share(*mean.digital, *budget.digital, count_);
    if (budget.thesis_method)
        mean.thesis_method = mean.thesis_method.value_or(Power{}) + *budget.thesis_method / count_;
}

std::optional<Area> with_digital_area(std::optional<Area> analog, const std::optional<PowerBudget>& budget) {
    if (!budget || !budget->digital || !budget->digital->area) return analog;
    return analog.value_or(Area{}) + *budget->digital->area;
}

void fields(JsonFields& json, Technology& technology) {
    json("feature_size_m", technology.feature_size);
    json("supply_v", technology.supply);
}

void fields(JsonFields& json, PowerBudget& budget) {
    json.named("stages_w", budget.stages, &StagePower::stage, &StagePower::power);
    json("simulated", budget.simulated);
    json("leaves_out", budget.leaves_out);
    if (json.has("as_published_w")) budget.normalization.emplace();
    if (std::optional<Normalization>& scaled = budget.normalization) {
        json("as_published_w", scaled->as_published);
        json("calibrated_to", scaled->source);
        json("published_for", scaled->from);
        json("normalized_to", scaled->to);
    }
    digital_fields(json, budget);
    json("peak_current_a", budget.peak_current);
    json("max_frame_rate_hz", budget.max_frame_rate);
    json("thesis_method_w", budget.thesis_method);
}

void named_figures(JsonFields& json, const char* name, ActivityFigures& figures) {
    json.named(name, figures, &EngineFigure::name, &EngineFigure::value);
}

void fields(JsonFields& json, CodedClip& coded) {
    json("qp", coded.qp);
    json("frames", coded.frames);
    json("bits", coded.bits);
    json("payload", coded.payload_bits);
    json("vectors", coded.vector_bits);
    json("given", coded.vectors_given);
    json("overridden", coded.vectors_overridden);
    json("psnr_sum", coded.psnr_db_sum);
    json.if_any("object_psnr", coded.object_psnr_db);
    json("lossless", coded.lossless_frames);
}

void fields(JsonFields& json, CodedParts::Segment& segment) {
    json("bits", segment.bits);
    json("payload", segment.payload_bits);
    json("given", segment.vectors_given);
    json("overridden", segment.vectors_overridden);
}

void fields(JsonFields& json, CodedParts::Region& region) {
    json("bits", region.bits);
    json("overridden", region.vectors_overridden);
    json("error", region.error_shares);
}

void fields(JsonFields& json, CodedParts& parts) {
    json("frames", parts.frames);
    json("psnr", parts.frame_psnr_db);
    json("segments", parts.segments);
    json("regions", parts.regions);
}

void fields(JsonFields& json, PassResult& pass) {
    json("coded", pass.coded);
    json("power", pass.power);
    named_figures(json, "activity", pass.activity);
    named_figures(json, "segmentation", pass.segmentation);
    json("parts", pass.parts);
}

std::string PassResult::detail() const { return to_json(*this).dump(); }

PassResult PassResult::from_detail(const std::string& detail) {
    return from_json<PassResult>(Json::parse(detail));
}

}  // namespace anamo
