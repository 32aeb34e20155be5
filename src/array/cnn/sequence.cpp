#include "array/cnn/sequence.hpp"

#include <cmath>

#include "array/cnn/runner.hpp"

namespace anamo {

TemplateSequence::Result TemplateSequence::run(CnnChip& chip) const {
    Result result{GreyImage{image}, ""};
    const auto apply = [&](const CnnProgram& program, const GreyImage& input, const GreyImage& second) {
        CnnResult<GreyImage> ran = CnnRunner{program, chip}.run(input, second);
        if (!ran.settled && result.unsettled.empty()) result.unsettled = program.name;
        result.output = std::move(ran.output);
    };
    for (const CnnProgram& program : programs) {
        if (!program.takes_marker()) {
            apply(program, result.output, result.output);
        } else if (marker) {
            apply(program, result.output, GreyImage{*marker});
        } else {
            if (&program == &programs.front())
                apply(shipped_program("erosion"), result.output, result.output);
            apply(program, GreyImage{image}, result.output);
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
