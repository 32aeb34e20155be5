#pragma once
#include <bit>
#include <cmath>
#include <functional>

#include "digital/engines.hpp"
#include "support/catch.hpp"

namespace anamo::digital_test {

/// As a study would read it: `keys` is TOML.
inline std::shared_ptr<const DigitalDesign> design(const std::string& engine, const std::string& keys,
                                                   const CodecTools& codec = {"h264"}) {
    Settings settings = Settings::from_text(keys);
    auto made =
        read_digital_design(settings, engine, read_search_settings(settings, "search", {.codec = codec}));
    settings.refuse_unread();
    return made;
}

inline Frame picture(FrameSize size, const std::function<double(int, int)>& luma) {
    Frame frame{size};
    for (int y = 0; y < frame.luma.height(); ++y) {
        for (int x = 0; x < frame.luma.width(); ++x)
            frame.luma.row(y)[x] = static_cast<std::uint8_t>(std::clamp(std::lround(luma(x, y)), 0L, 255L));
    }
    return frame;
}

/// Texture with no two places alike.
inline double speckle(int x, int y) {
    std::uint32_t bits =
        static_cast<std::uint32_t>(x + 100) * 2654435761U ^ static_cast<std::uint32_t>(y + 100) * 40503U;
    bits = (bits ^ (bits >> 15)) * 2246822519U;
    return bits >> 24;
}

/// Exp-Golomb lengths about a fixed predictor.
class FixedPredictor final : public VectorCoding {
public:
    explicit FixedPredictor(MotionVector vector = {}) : vector_{vector} {}
    MotionVector predictor(const BlockMotion& /*block*/,
                           std::span<const BlockMotion> /*earlier*/) const override {
        return vector_;
    }
    int component_bits(int difference) const override {
        return 2 * static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(difference)))) + 1;
    }

private:
    MotionVector vector_;
};

struct Found {
    MotionField field;                              ///< The first offers.
    std::vector<std::vector<Partitioning>> offers;  ///< By macroblock, in a closed loop.
    Activity activity;
    PowerBudget power;

    double figure(const std::string& name) const {
        for (const EngineFigure& each : activity.figures) {
            if (each.name == name) return each.value;
        }
        return std::nan("");
    }
};

/// One frame through either kind of estimator.
inline Found search(const std::shared_ptr<const DigitalDesign>& made, const Frame& current,
                    const std::vector<const Frame*>& references, double lambda = 4,
                    MotionVector predictor = {}, const Guide* guide = nullptr, const Prices& prices = {},
                    Frequency frame_rate = Frequency{1}) {
    Found found{MotionField{current.visible}, {}, {}, {}};
    std::unique_ptr<Estimator> used;
    if (made->closed_loop()) {
        auto estimator = made->make_closed_loop(current.visible, prices);
        for (int row = 0; row < found.field.rows(); ++row) {
            for (int column = 0; column < found.field.columns(); ++column) {
                estimator->search(
                    {column, row, current, references, references, lambda, FixedPredictor{predictor},
                     guide == nullptr ? nullptr : &guide->at(column, row)},
                    found.offers.emplace_back());
                found.field.at(column, row) = found.offers.back().at(0);
            }
        }
        used = std::move(estimator);
    } else {
        auto estimator = made->make_open_loop(current.visible, prices);
        const FramePair pair{&current, references[0], 1, guide};
        found.field = estimator->estimate({&pair, 1}).at(0);
        used = std::move(estimator);
    }
    found.activity = used->activity();
    found.power = used->power(frame_rate).value_or(PowerBudget{});
    return found;
}

}  // namespace anamo::digital_test
