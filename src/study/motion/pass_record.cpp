#include "study/motion/pass_record.hpp"

// Structs are taken apart by structured bindings, so that a new member cannot be forgotten here.

namespace anamo {
namespace {
template <class... Values>
Json row(const Values&... values) {
    Json json = Json::array();
    (json.push(values), ...);
    return json;
}

template <class Q>
Json si_or_null(const std::optional<Q>& value) {
    return value ? Json(value->si) : Json();
}

template <class Q>
std::optional<Q> optional_of(const Json& json) {
    return json.is_null() ? std::nullopt : std::optional{Q{json.number()}};
}

Json normalization_record(const Normalization& normalization) {
    const auto& [as_published, source, from, to] = normalization;
    return row(as_published.si, source, from.feature_size.si, from.supply.si, to.feature_size.si,
               to.supply.si);
}

Normalization normalization_from(const Json& json) {
    const auto technology = [&](std::size_t at) {
        return Technology{Length{json[at].number()}, Voltage{json[at + 1].number()}};
    };
    return {Power{json[0].number()}, json[1].text(), technology(2), technology(4)};
}

Json power_record(const PowerBudget& budget) {
    const auto& [stages, simulated, leaves_out, peak_current, max_frame_rate, thesis_method, normalization] =
        budget;
    Json lines = Json::array();
    for (const auto& [stage, power] : stages) lines.push(row(stage, power.si));
    return row(lines, simulated, leaves_out, si_or_null(peak_current), si_or_null(max_frame_rate),
               si_or_null(thesis_method), normalization ? normalization_record(*normalization) : Json());
}

PowerBudget power_from(const Json& json) {
    PowerBudget budget;
    budget.stages.reserve(json[0].items().size());
    for (const Json& line : json[0].items())
        budget.stages.push_back({line[0].text(), Power{line[1].number()}});
    budget.simulated = json[1].flag();
    budget.leaves_out = json[2].text();
    budget.peak_current = optional_of<Current>(json[3]);
    budget.max_frame_rate = optional_of<Frequency>(json[4]);
    budget.thesis_method = optional_of<Power>(json[5]);
    if (!json[6].is_null()) budget.normalization = normalization_from(json[6]);
    return budget;
}

Json figures_record(const ActivityFigures& figures) {
    Json json = Json::array();
    for (const auto& [name, value] : figures) json.push(row(name, value));
    return json;
}

ActivityFigures figures_from(const Json& json) {
    ActivityFigures figures;
    figures.reserve(json.items().size());
    for (const Json& figure : json.items()) figures.push_back({figure[0].text(), figure[1].number()});
    return figures;
}

Json tally_record(const BlockTally& tally) {
    const auto& [blocks, still, intra] = tally;
    return row(std::vector(blocks.begin(), blocks.end()), std::vector(still.begin(), still.end()), intra);
}

BlockTally tally_from(const Json& json) {
    BlockTally tally;
    for (std::size_t size = 0; size < kBlockSizes.size(); ++size) {
        tally.blocks[size] = json[0][size].integer();
        tally.still[size] = json[1][size].integer();
    }
    tally.intra_macroblocks = json[2].integer();
    return tally;
}
}  // namespace

Json pass_record(const FinishedPass& pass) {
    const auto& [result, changed] = pass;
    const auto& [coded, power, activity, blocks, segmentation] = result;
    Json curve = Json::array();
    for (const auto& [qp, frames, bits, payload, vector, given, overridden, psnr, inside] : coded)
        curve.push(row(qp, frames, bits, payload, vector, given, overridden, psnr, inside));
    return row(curve, power ? power_record(*power) : Json(), figures_record(activity), changed,
               tally_record(blocks), figures_record(segmentation));
}

FinishedPass pass_from_record(const Json& record) {
    FinishedPass pass;
    pass.result.coded.reserve(record[0].items().size());
    for (const Json& at : record[0].items()) {
        pass.result.coded.push_back({static_cast<int>(at[0].integer()), static_cast<int>(at[1].integer()),
                                     at[2].integer(), at[3].integer(), at[4].integer(), at[5].integer(),
                                     at[6].integer(), at[7].number(), optional_of<double>(at[8])});
    }
    if (!record[1].is_null()) pass.result.power = power_from(record[1]);
    pass.result.activity = figures_from(record[2]);
    pass.result.blocks = tally_from(record[4]);
    pass.result.segmentation = figures_from(record[5]);
    pass.changed_vectors_percent = optional_of<double>(record[3]);
    return pass;
}

}  // namespace anamo
