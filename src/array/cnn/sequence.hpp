#pragma once
#include <optional>
#include <string>
#include <vector>

#include "array/cnn/runner.hpp"

namespace anamo {

/// Programs that run in turn on an image. Between them the signal stays analog.
struct TemplateSequence {
    std::vector<CnnProgram> programs;
    /// Without it, a program that takes a marker gets the result so far as that, and the image as its input.
    /// If it is the first, the marker is the image's erosion.
    std::optional<Plane> marker{};

    /// With that erosion, where it is needed.
    std::vector<CnnProgram> all_programs() const;
    bool uses_motion_array() const;
};

/// What one program did. The levels are means over the image, from 0 for black to 1 for white.
struct ProgramRun {
    const CnnProgram* program;
    std::int64_t steps;
    double input;
    double marker;
    double output;
};

struct SequenceResult {
    GreyImage output;
    std::string unsettled{};         ///< The first program that did not settle, or empty. The rest ran on.
    std::vector<ProgramRun> runs{};  ///< Where the steps were counted. They last as long as the runner.
};

/// A sequence on one chip. The sequence must outlive it, and one object serves one thread.
class SequenceRunner {
public:
    SequenceRunner(const TemplateSequence& sequence, CnnChip& chip);

    /// The image has the chip's size.
    SequenceResult run(const Plane& image, Steps steps = Steps::skipped);

private:
    const std::optional<Plane>& marker_;
    std::vector<CnnProgram> programs_;
    std::vector<CnnRunner> runners_;
};

/// How one chip's output differs from the ideal one, once both are rounded to 8 bits.
struct OutputError {
    std::int64_t wrong_pixels = 0;
    double rms = 0;  ///< In grey levels.
};
OutputError output_error(const Plane& output, const Plane& ideal);

}  // namespace anamo
