#pragma once
#include <optional>
#include <string>
#include <vector>

#include "array/cnn/chip.hpp"
#include "array/cnn/grey_image.hpp"

namespace anamo {

/// Programs that run in turn on one image. Between them the signal stays analog.
struct TemplateSequence {
    struct Result {
        GreyImage output;
        std::string unsettled;  ///< The first program that did not settle, or empty. The rest ran on.
    };

    std::vector<CnnProgram> programs;
    Plane image;
    /// Without it, a program that takes a marker gets the result so far as that, and the image as its input.
    /// If it is the first, the marker is the image's erosion.
    std::optional<Plane> marker;

    Result run(CnnChip& chip) const;
};

/// How one chip's output differs from the ideal one, once both are rounded to 8 bits.
struct OutputError {
    std::int64_t wrong_pixels = 0;
    double rms = 0;  ///< In grey levels.
};
OutputError output_error(const Plane& output, const Plane& ideal);

}  // namespace anamo
