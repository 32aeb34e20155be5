#include <fmt/core.h>

#include "digital/reduced/engines.hpp"
#include "digital/reduced/table_matcher.hpp"

namespace anamo::reduced {
namespace {
// Wang, Table 4.9: with one bit of eight, Takagi's array takes 1.68 eighths of its full power. We draw a line
// from there to the full power.
constexpr double kSharePerBit = (1 - 1.68 / 8) / 7;
constexpr double kFixedShare = 1 - 8 * kSharePerBit;

int read_bits(Settings& settings) {
    return static_cast<int>(settings.integer("digital.truncate.bits", 4, 1, 8));
}

class Truncation final : public TableMatcher {
public:
    Truncation(int bits, const SearchSettings& settings, Energy per_operation, FrameSize padded)
        : TableMatcher{settings, padded}, bits_{bits}, per_operation_{per_operation} {
        mask_.keep.fill(static_cast<std::uint8_t>(0xff00 >> bits));
    }

    CostUnit load(Square macroblock, Activity& work) override {
        load_whole_pixels(macroblock, mask_, work);
        return {settings().criterion, 1};
    }

    std::vector<EngineFigure> figures(const Activity& /*work*/) const override {
        return {{"relative_power_percent", 100 * (kFixedShare + bits_ * kSharePerBit)}};
    }

    std::vector<StageEnergy> energy(const Activity& work) const override {
        const Energy unmasked = static_cast<double>(work.pixel_operations) * per_operation_;
        return {{"block_matching", bits_ * kSharePerBit * unmasked}, {"registers", kFixedShare * unmasked}};
    }

private:
    int operations(Square block) const override { return block.side * block.side; }

    int bits_;
    Energy per_operation_;
    SampleMask mask_;
};
}  // namespace

void check_truncate(Settings& settings) { read_bits(settings); }

std::shared_ptr<const DigitalDesign> read_truncate(Settings& settings, const SearchSettings& search,
                                                   const std::string& table) {
    check_block(settings, search, table, "truncate");
    const int bits = read_bits(settings);
    const EnergyModel energy{settings};
    return make_design({fmt::format("truncation to {} of 8 bits, {}", bits, criterion_name(search.criterion)),
                        search, false, energy,
                        Chip{"the common energy of an operation, shared out as in Wang, Table 4.9",
                             EnergyModel::kCommonTechnology, "vector costs, and the multipliers of SSD"},
                        [=](FrameSize padded) {
                            return std::make_unique<Truncation>(bits, search, energy.per_operation(), padded);
                        }});
}

}  // namespace anamo::reduced
