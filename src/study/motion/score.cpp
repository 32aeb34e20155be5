#include "study/motion/score.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "mc/footage.hpp"
#include "study/run/point_experiment.hpp"

namespace anamo {
namespace {
/// What a pass gave at one QP, or would have given on other footage.
struct QpTotals {
    double bits = 0;
    double payload_bits = 0;
    double psnr_db = 0;
    double vectors_given = 0;
    double vectors_overridden = 0;
};
using Totals = std::vector<QpTotals>;

Totals totals_of(const PassResult& pass) {
    Totals totals;
    for (const CodedClip& coded : pass.coded) {
        totals.push_back({static_cast<double>(coded.bits), static_cast<double>(coded.payload_bits),
                          coded.psnr_db(), static_cast<double>(coded.vectors_given),
                          static_cast<double>(coded.vectors_overridden)});
    }
    return totals;
}

class Scorer {
public:
    Scorer(PassResult& pass, PassResult& baseline, Frequency frame_rate)
        : pass_{pass}, baseline_{baseline}, frame_rate_{frame_rate}, frames_{pass.coded.front().frames} {
        leave_out_lossless_frames();
    }

    Record record() const {
        const Totals ours = totals_of(pass_);
        const Totals theirs = totals_of(baseline_);
        Record whole = losses(ours, theirs);
        if (pass_.parts.empty()) return whole;
        std::vector<Record> by_segment;
        for (std::size_t k = 0; k < pass_.parts.front().segments.size(); ++k)
            by_segment.push_back(losses(without_segment(pass_, k), without_segment(baseline_, k)));
        std::vector<Record> by_region;
        for (std::size_t r = 0;
             r < pass_.parts.front().regions.size() && pass_.parts.front().regions.size() > 1; ++r)
            by_region.push_back(losses(without_region(ours, theirs, r), theirs));
        for (Record::Entry& entry : whole.entries) {
            entry.reading.segments = jackknife(by_segment, entry.measure);
            entry.reading.regions = jackknife(by_region, entry.measure);
        }
        return whole;
    }

private:
    /// Every measure of a pass that follows from the two passes' totals.
    Record losses(const Totals& ours, const Totals& theirs) const {
        const BdDelta rate = bd_rate_percent(curve_of(theirs), curve_of(ours));
        const BdDelta psnr = bd_psnr_db(curve_of(theirs), curve_of(ours));
        double psnr_change = 0;
        double bits_change = 0;
        QpTotals all;
        for (std::size_t q = 0; q < ours.size(); ++q) {
            psnr_change += ours[q].psnr_db - theirs[q].psnr_db;
            bits_change += ours[q].payload_bits / theirs[q].payload_bits - 1;
            all.vectors_given += ours[q].vectors_given;
            all.vectors_overridden += ours[q].vectors_overridden;
        }
        const auto count = static_cast<double>(ours.size());
        Record record;
        record.reason = rate.value ? psnr.reason : rate.reason;
        const auto set = [&](const Measure& measure, std::optional<double> value) {
            if (value && std::isfinite(*value)) record.set(measure, {*value});
        };
        set(kBdRate, rate.value);
        set(kBdPsnr, psnr.value);
        set(kOverlap, rate.value ? 100 * rate.overlap : NAN);
        set(kEqualQpPsnr, psnr_change / count);
        set(kEqualQpBits, 100 * bits_change / count);
        set(kOverriddenVectors, 100 * all.vectors_overridden / all.vectors_given);
        return record;
    }

    RdCurve curve_of(const Totals& totals) const {
        RdCurve curve;
        for (const QpTotals& at : totals) curve.push_back({at.bits * frame_rate_.si / frames_, at.psnr_db});
        return curve;
    }

    /// Tukey's: what each part adds to a measure, from the measure without that part.
    static std::vector<double> jackknife(const std::vector<Record>& without, const std::string& measure) {
        std::vector<double> values;
        for (const Record& record : without) {
            const Reading* const reading = record.find({.name = measure, .title = {}, .unit = {}});
            if (reading == nullptr) return {0};
            values.push_back((1 - static_cast<double>(without.size())) * reading->value);
        }
        return deviations_of(std::move(values));
    }

    void leave_out_lossless_frames() {
        lossless_.assign(frames_, false);
        for (const PassResult* side : {&pass_, &baseline_}) {
            for (const CodedParts& parts : side->parts) {
                for (int frame = 0; frame < frames_; ++frame) {
                    if (parts.frame_psnr_db[frame] >= kLosslessPsnrDb) lossless_[frame] = true;
                }
            }
        }
        if (std::ranges::count(lossless_, false) == 0) lossless_.flip();
        for (PassResult* side : {&pass_, &baseline_}) {
            for (std::size_t q = 0; q < side->parts.size(); ++q) {
                CodedClip& coded = side->coded[q];
                coded.psnr_db_sum = 0;
                coded.lossless_frames = static_cast<int>(std::ranges::count(lossless_, true));
                for (int frame = 0; frame < frames_; ++frame)
                    coded.psnr_db_sum += lossless_[frame] ? 0 : side->parts[q].frame_psnr_db[frame];
            }
        }
    }

    /// The other predicted frames stand in for the segment's, so that the intra frame keeps its weight.
    Totals without_segment(const PassResult& side, std::size_t segment) const {
        const Segments segments{frames_ - 1};
        int others = 0;
        for (int frame = 1; frame < frames_; ++frame) others += segments.of(frame - 1) == segment ? 0 : 1;
        Totals totals = totals_of(side);
        if (others == 0) return totals;
        const double weight = (frames_ - 1.0) / others;
        for (std::size_t q = 0; q < totals.size(); ++q) {
            const CodedParts& parts = side.parts[q];
            for (std::size_t k = 0; k < parts.segments.size(); ++k) {
                const double more = k == segment ? -1 : weight - 1;
                totals[q].bits += more * parts.segments[k].bits;
                totals[q].payload_bits += more * parts.segments[k].payload_bits;
                totals[q].vectors_given += more * parts.segments[k].vectors_given;
                totals[q].vectors_overridden += more * parts.segments[k].vectors_overridden;
            }
            double sum = 0;
            double count = 0;
            for (int frame = 0; frame < frames_; ++frame) {
                const double own = lossless_[frame]                    ? 0
                                   : frame == 0                        ? 1
                                   : segments.of(frame - 1) == segment ? 0
                                                                       : weight;
                sum += own * parts.frame_psnr_db[frame];
                count += own;
            }
            totals[q].psnr_db = sum / count;
        }
        return totals;
    }

    /// The other regions' differences from the baseline stand in for this region's.
    Totals without_region(Totals ours, const Totals& theirs, std::size_t region) const {
        constexpr double kDecibelsPerNeper = 10 / std::numbers::ln10;
        for (std::size_t q = 0; q < ours.size(); ++q) {
            const std::vector<CodedParts::Region>& own = pass_.parts[q].regions;
            const std::vector<CodedParts::Region>& base = baseline_.parts[q].regions;
            const double counted = frames_ - pass_.coded[q].lossless_frames;
            const double psnr_change = ours[q].psnr_db - theirs[q].psnr_db;
            for (std::size_t r = 0; r < own.size(); ++r) {
                const double more = r == region ? -1 : 1 / (static_cast<double>(own.size()) - 1);
                ours[q].bits += more * (own[r].bits - base[r].bits);
                ours[q].payload_bits += more * (own[r].bits - base[r].bits);
                ours[q].vectors_overridden += more * own[r].vectors_overridden;
                // To first order, a region has its share of the change in PSNR, less what its share has
                // grown.
                ours[q].psnr_db += more / counted *
                                   (base[r].error_shares * psnr_change -
                                    kDecibelsPerNeper * (own[r].error_shares - base[r].error_shares));
            }
        }
        return ours;
    }

    PassResult& pass_;
    PassResult& baseline_;
    Frequency frame_rate_;
    int frames_;
    std::vector<bool> lossless_;  ///< By frame, in coding order.
};
}  // namespace

Record score(PassResult& pass, PassResult baseline, Frequency frame_rate) {
    Record record = Scorer{pass, baseline, frame_rate}.record();
    set_power(record, pass);
    return record;
}

}  // namespace anamo
