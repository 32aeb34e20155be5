#pragma once
#include <optional>
#include <string>
#include <vector>

#include "codec/encoder.hpp"
#include "core/json_fields.hpp"
#include "motion/activity_figures.hpp"
#include "video/rate_distortion.hpp"

namespace anamo {

/// A clip's totals at one QP.
struct CodedClip {
    int qp = 0;
    int frames = 0;
    std::int64_t bits = 0;
    std::int64_t payload_bits = 0;
    std::int64_t vector_bits = 0;
    std::int64_t vectors_given = 0;
    std::int64_t vectors_overridden = 0;
    double psnr_db_sum = 0;
    std::optional<double> object_psnr_db{};  ///< Inside a coded shape: the mean over the frames with one.
    int lossless_frames = 0;                 ///< Those that a study has left out of the PSNR.

    void add(const CodedFrame& frame, FrameSize size);
    /// Nothing where no vectors were given.
    std::optional<double> overridden_percent() const {
        if (vectors_given == 0) return std::nullopt;
        return 100 * static_cast<double>(vectors_overridden) / static_cast<double>(vectors_given);
    }
    /// Luma, the mean over frames.
    double psnr_db() const { return psnr_db_sum / (frames - lossless_frames); }
    double bits_per_second(Frequency frame_rate) const {
        return static_cast<double>(bits) * frame_rate.si / frames;
    }
    double payload_bits_per_second(Frequency frame_rate) const {
        return static_cast<double>(payload_bits) * frame_rate.si / frames;
    }
};

/// Where in a clip the totals at one QP arose.
struct CodedParts {
    /// A run of the predicted frames.
    struct Segment {
        double bits = 0;
        double payload_bits = 0;
        double vectors_given = 0;
        double vectors_overridden = 0;
    };
    /// A band of macroblock rows, over all frames.
    struct Region {
        double bits = 0;
        double vectors_overridden = 0;
        double error_shares = 0;  ///< The sum of its shares of each frame's squared error.
    };

    CodedParts() = default;
    CodedParts(int frames, FrameSize size);
    /// For each frame, in coding order.
    void add(const CodedFrame& frame, FrameSize size);

    int frames = 0;
    std::vector<double> frame_psnr_db;
    std::vector<Segment> segments;
    std::vector<Region> regions;
};

/// How many regions a frame with so many rows of macroblocks has, and which of them holds a row.
std::size_t region_count(std::size_t rows);
std::size_t region_of(std::size_t row, std::size_t rows);

struct PassResult {
    std::vector<CodedClip> coded;  ///< One for each QP.
    std::optional<PowerBudget> power;
    ActivityFigures activity{};  ///< The mean over QPs, where they matter.
    BlockTally blocks{};         ///< As coded, over all QPs.
    /// What a guided pass has measured of its masks. Each goes by its name into every results file.
    ActivityFigures segmentation{};
    std::vector<CodedParts> parts{};     ///< One for each QP.
    std::vector<Power> segment_power{};  ///< The mean in each segment, if the pass was asked to meter that.

    RdCurve curve(Frequency frame_rate) const;

    /// As a Record keeps it: without the blocks and the segments' power, and every number to the last bit.
    std::string detail() const;
    static PassResult from_detail(const std::string& detail);
};

/// Stage by stage the mean of `count` budgets, with the highest peak current, area and lowest supply, and the
/// lowest frame rate.
class MeanPower {
public:
    explicit MeanPower(std::size_t count) : count_{static_cast<double>(count)} {}
    void add(const PowerBudget& budget);
    /// Nothing if none was added.
    const std::optional<PowerBudget>& mean() const { return mean_; }

private:
    double count_;
    std::optional<PowerBudget> mean_;
};

/// Nothing if there is neither.
std::optional<Area> with_digital_area(std::optional<Area> analog, const std::optional<PowerBudget>& budget);

/// These two are the same in summary.json.
void fields(JsonFields& json, PowerBudget& budget);
void named_figures(JsonFields& json, const char* name, ActivityFigures& figures);

}  // namespace anamo
