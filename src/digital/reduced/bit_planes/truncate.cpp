#include <fmt/core.h>

#include "digital/readers.hpp"
#include "digital/reduced/table_matcher.hpp"

namespace anamo::reduced {
namespace {
// Wang, Table 4.9: with one bit of eight, Takagi's array takes 1.68 eighths of its full power. We draw a line
// from there to the full power.
constexpr double kSharePerBit = (1 - 1.68 / 8) / 7;
constexpr double kFixedShare = 1 - 8 * kSharePerBit;

int read_truncated_bits(Settings& settings) {
    return static_cast<int>(settings.integer("digital.truncate.bits", 4, 1, 8));
}

class Truncation final : public TableMatcher {
public:
    Truncation(int bits, const SearchSettings& settings) : TableMatcher{settings}, bits_{bits} {
        mask_.keep.fill(static_cast<std::uint8_t>(0xff00 >> bits));
    }

private:
    CostUnit load(const MacroblockTask& task, LogicWork& work) override {
        load_whole_pixels(task, mask_, bits_, work);
        return {settings().criterion, 1};
    }

    void add_figures(LogicWork& work) const override {
        add_figure(work, "relative_power_percent", 100 * (kFixedShare + bits_ * kSharePerBit));
    }

    std::vector<StageEnergy> matching_energy(const LogicWork& work, Energy per_operation) const override {
        const Energy unmasked = static_cast<double>(work.pixel_operations) * per_operation;
        return {{"block_matching", bits_ * kSharePerBit * unmasked}, {"registers", kFixedShare * unmasked}};
    }

    int operations(Square block) const override { return block.side * block.side; }

    int bits_;
    SampleMask mask_;
};
}  // namespace

void check_truncate(Settings& settings) { read_truncated_bits(settings); }

std::shared_ptr<const DigitalDesign> read_truncate(Settings& settings, const SearchSettings& search,
                                                   const std::string& /*table*/) {
    const int bits = read_truncated_bits(settings);
    return make_design(
        matcher_recipe(fmt::format("truncation to {} of 8 bits, {}", bits, criterion_name(search.criterion)),
                       settings, search, {.lanes = 256, .slides = true, .bits = bits},
                       {"the common energy of an operation, shared out as in Wang, Table 4.9",
                        EnergyModel::kCommonTechnology, "vector costs, and the multipliers of SSD"},
                       [=](FrameSize) { return std::make_unique<Truncation>(bits, search); }));
}

}  // namespace anamo::reduced
