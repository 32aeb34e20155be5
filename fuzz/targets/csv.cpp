#include "harness.hpp"
#include "motion/vector_file.hpp"
#include "video/curve_file.hpp"

namespace anamo::fuzz {
namespace {
void read_as_curve(const std::filesystem::path& file) {
    const RdCurve curve = read_curve_file(file, "kbps").curve;
    const BdDelta change = bd_rate_percent(curve, curve);
    expect(change.value ? *change.value == 0 : !change.reason.empty(), "a curve does not differ from itself");
}

void read_as_vectors(const std::filesystem::path& file) {
    for (const MotionField& field : read_vector_file(file, {24, 16}, 3)) {
        for (int column = 0; column < field.columns(); ++column) {
            for (const BlockMotion& block : field.at(column, 0))
                expect(block.x + block.width <= 16 && block.y + block.height <= 16,
                       "a block is in its macroblock");
        }
    }
}
}  // namespace

/// An R-D curve or a vector file.
bool csv_target(std::string_view bytes) {
    const std::filesystem::path file = put_file("table.csv", bytes);
    return accepted([&] { read_as_curve(file); }) || accepted([&] { read_as_vectors(file); });
}

}  // namespace anamo::fuzz
