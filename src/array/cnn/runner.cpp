#include "array/cnn/runner.hpp"

namespace anamo {
namespace {

template <class Image>
void follow_with(CnnResult<Image>& so_far, CnnResult<Image> next) {
    so_far = {std::move(next.output), so_far.settled && next.settled, so_far.steps + next.steps};
}

CnnResult<GreyImage> in_grey(const CnnResult<BinaryImage>& result) {
    return {GreyImage{result.output}, result.settled, result.steps};
}

}  // namespace

CnnRunner::CnnRunner(const CnnProgram& program, CnnChip& chip)
    : repeat_{program.repeat}, binary_{program.binary()} {
    for (const CnnTemplate& step : program.steps) {
        if (step.model == CnnModel::high_gain) {
            engines_.emplace_back(BinaryEngine{step, chip});
        } else {
            engines_.emplace_back(GeneralEngine{step, chip});
        }
    }
}

CnnResult<GreyImage> CnnRunner::run(const GreyImage& input, const GreyImage& marker, Steps steps) {
    if (binary_) return in_grey(run(input.bright(), marker.bright(), steps));
    CnnResult<GreyImage> result{input};
    for (auto& engine : engines_) {
        auto* const binary = std::get_if<BinaryEngine>(&engine);
        follow_with(result, binary != nullptr
                                ? in_grey(binary->run(result.output.bright(), marker.bright(), steps))
                                : std::get<GeneralEngine>(engine).run(result.output, marker));
    }
    return result;
}

CnnResult<BinaryImage> CnnRunner::run(const BinaryImage& input, const BinaryImage& marker, Steps steps) {
    CnnResult<BinaryImage> result{input};
    SettlingWatch watch;
    while (true) {
        const BinaryImage before = repeat_ ? result.output : BinaryImage{};
        for (auto& engine : engines_)
            follow_with(result, std::get<BinaryEngine>(engine).run(result.output, marker, steps));
        if (!repeat_ || !result.settled) return result;
        const SettlingWatch::Trend trend = watch.step(before, result.output);
        result.settled = trend != SettlingWatch::Trend::oscillating;
        if (!result.settled || trend == SettlingWatch::Trend::settled) return result;
    }
}

}  // namespace anamo
