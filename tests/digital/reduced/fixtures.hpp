#pragma once
#include <algorithm>
#include <tuple>

#include "../fixtures.hpp"
#include "core/random.hpp"

namespace anamo::digital_test {

inline constexpr FrameSize kSmall{64, 48};

inline int sample(const Plane& plane, int x, int y) {
    return plane.row(std::clamp(y, 0, plane.height() - 1))[std::clamp(x, 0, plane.width() - 1)];
}

inline Frame noise(FrameSize size, std::uint64_t seed) {
    RandomStream random{{seed, 0}, 0};
    return picture(size, [&](int, int) { return static_cast<int>(random() % 256); });
}

/// Detail at every level of a pyramid.
inline Frame texture(FrameSize size) {
    const Frame grain = noise(size, 7);
    return picture(size, [&](int x, int y) {
        int sum = 0;
        for (int i = 0; i < 25; ++i) sum += sample(grain.luma, x + i % 5, y + i / 5);
        return std::clamp(sum / 8 - 270, 0, 255);
    });
}

/// `keys` are those of the engine's own table, unless they begin with "digital.".
inline std::shared_ptr<const DigitalDesign> reduced_design(const std::string& engine, const std::string& keys,
                                                           const SearchSettings& search) {
    Settings settings =
        Settings::from_text(keys.starts_with("digital.") ? keys : "[digital." + engine + "]\n" + keys);
    auto read = read_digital_design(settings, engine, search);
    settings.refuse_unread();
    return read;
}

/// An open-loop estimator that is given one frame at a time.
struct Run {
    Run(const std::string& engine, const std::string& keys, const SearchSettings& search, FrameSize size)
        : estimator{reduced_design(engine, keys, search)->make_open_loop(size)} {}

    MotionField next(const Frame& current, const Frame& reference) {
        const FramePair pair{&current, &reference, ++index};
        return estimator->estimate({&pair, 1}).front();
    }
    double figure(const std::string& name) const {
        for (const EngineFigure& each : estimator->activity().figures) {
            if (each.name == name) return each.value;
        }
        return NAN;
    }
    double published_watts() const {
        const PowerBudget budget = estimator->power(Frequency{30}).value_or(PowerBudget{});
        return budget.normalization.value_or(Normalization{}).as_published.si;
    }

    std::unique_ptr<OpenLoopEstimator> estimator;
    int index = 0;
};

/// Full search as its definition reads. `cost` is of the pixel at (x, y) against the one at (u, v).
inline MotionField direct_search(FrameSize size, const SearchSettings& search,
                                 const std::function<int(int x, int y, int u, int v)>& cost) {
    MotionField field{size};
    const int side = search.block;
    for (int top = 0; top < size.height; top += side) {
        for (int left = 0; left < size.width; left += side) {
            std::tuple best{1 << 30, 0, 0, 0};
            for (int dy = std::max(-search.range, -top);
                 dy <= std::min(search.range, size.height - side - top); ++dy) {
                for (int dx = std::max(-search.range, -left);
                     dx <= std::min(search.range, size.width - side - left); ++dx) {
                    int sum = 0;
                    for (int y = top; y < top + side; ++y) {
                        for (int x = left; x < left + side; ++x) sum += cost(x, y, x + dx, y + dy);
                    }
                    best = std::min(best, {sum, std::abs(dx) + std::abs(dy), dy, dx});
                }
            }
            const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
            field.at(left / 16, top / 16)
                .push_back({byte(left % 16), byte(top % 16), byte(side), byte(side),
                            MotionVector::whole_pixels(std::get<3>(best), std::get<2>(best))});
        }
    }
    return field;
}

/// Every vector but the predictor's takes one bit for each component that differs.
class FlatCoding final : public VectorCoding {
public:
    MotionVector predictor(const BlockMotion& /*block*/,
                           std::span<const BlockMotion> /*earlier*/) const override {
        return MotionVector::whole_pixels(1, 0);
    }
    int component_bits(int difference) const override { return difference == 0 ? 0 : 1; }
};

/// Levels 1 to 8 go through both block sizes and both criteria.
inline SearchSettings search_for_level(int level) {
    return {.range = 3,
            .block = level % 2 == 0 ? 8 : 16,
            .criterion = level % 3 == 0 ? Criterion::ssd : Criterion::sad};
}

inline int pixel_error(Criterion criterion, int a, int b) {
    return criterion == Criterion::sad ? std::abs(a - b) : (a - b) * (a - b);
}

}  // namespace anamo::digital_test
