#include "array/cnn/sequence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace anamo {
namespace {
double mean_level(const GreyImage& image, const CnnProgram& program) {
    const auto pixels = static_cast<double>(image.size.pixels());
    if (program.binary()) return static_cast<double>(image.bright().count()) / pixels;
    return std::accumulate(image.codes.begin(), image.codes.end(), 0.0) / (255 * pixels);
}
}  // namespace

std::vector<CnnProgram> TemplateSequence::all_programs() const {
    std::vector<CnnProgram> all = programs;
    if (!marker && programs.front().takes_marker()) all.insert(all.begin(), shipped_program("erosion"));
    return all;
}

bool TemplateSequence::uses_motion_array() const {
    return std::ranges::any_of(programs, &CnnProgram::uses_motion_array);
}

SequenceRunner::SequenceRunner(const TemplateSequence& sequence, CnnChip& chip)
    : marker_{sequence.marker}, programs_{sequence.all_programs()} {
    runners_.reserve(programs_.size());
    for (const CnnProgram& program : programs_) runners_.emplace_back(program, chip);
}

SequenceResult SequenceRunner::run(const Plane& image, Steps steps) {
    SequenceResult result{GreyImage{image}};
    for (std::size_t i = 0; i < programs_.size(); ++i) {
        const CnnProgram& program = programs_[i];
        const auto apply = [&](const GreyImage& input, const GreyImage& marker) {
            CnnResult<GreyImage> ran = runners_[i].run(input, marker, steps);
            if (!ran.settled && result.unsettled.empty()) result.unsettled = program.name;
            if (steps == Steps::counted) {
                result.runs.push_back({&program, ran.steps, mean_level(input, program),
                                       mean_level(marker, program), mean_level(ran.output, program)});
            }
            result.output = std::move(ran.output);
        };
        if (!program.takes_marker()) {
            apply(result.output, result.output);
        } else if (marker_) {
            apply(result.output, GreyImage{*marker_});
        } else {
            apply(GreyImage{image}, result.output);
        }
    }
    return result;
}

OutputError output_error(const Plane& output, const Plane& ideal) {
    OutputError error;
    std::int64_t squares = 0;
    const std::int64_t pixels = output.size().pixels();
    for (std::int64_t i = 0; i < pixels; ++i) {
        const std::int64_t difference = output.row(0)[i] - ideal.row(0)[i];
        error.wrong_pixels += difference != 0 ? 1 : 0;
        squares += difference * difference;
    }
    error.rms = std::sqrt(static_cast<double>(squares) / static_cast<double>(pixels));
    return error;
}

}  // namespace anamo
