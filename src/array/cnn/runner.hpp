#pragma once
#include <variant>
#include <vector>

#include "array/cnn/binary_engine.hpp"
#include "array/cnn/general_engine.hpp"

namespace anamo {

/// A program on one chip, with each step on the engine that suits it. One object serves one thread.
class CnnRunner {
public:
    CnnRunner(const CnnProgram& program, CnnChip& chip);

    /// `marker` is read only by steps that start from it.
    CnnResult<GreyImage> run(const GreyImage& input, const GreyImage& marker, Steps steps = Steps::skipped);
    /// The program must be binary.
    CnnResult<BinaryImage> run(const BinaryImage& input, const BinaryImage& marker,
                               Steps steps = Steps::skipped);

private:
    std::vector<std::variant<BinaryEngine, GeneralEngine>> engines_;
    bool repeat_;
    bool binary_;
};

}  // namespace anamo
