#pragma once
#include <vector>

#include "array/cnn/chip.hpp"
#include "array/cnn/grey_image.hpp"
#include "array/cnn/settling.hpp"

namespace anamo {

/// Any template on one chip, cell by cell in double precision. It is also the binary engine's plain twin.
class GeneralEngine {
public:
    GeneralEngine(CnnTemplate step, CnnChip& chip);

    /// `marker` is read only if the template starts from it.
    CnnResult<GreyImage> run(const GreyImage& input, const GreyImage& marker) const;

private:
    /// Sums count from mid-grey in codes, or in the high-gain model from black in whites.
    using Sums = std::vector<double>;

    struct Connection {
        Tap tap;
        std::optional<CellWeights> grey;
        std::vector<float> switched;  ///< With neither, the weight is ideal.
    };

    bool switches() const { return step_.model == CnnModel::high_gain; }
    std::vector<double> bordered(const std::vector<double>& codes) const;
    void add(const std::vector<Connection>& connections, const std::vector<double>& codes, Sums& sums) const;
    GreyImage start(const GreyImage& input, const GreyImage& marker) const;
    CnnResult<GreyImage> iterate(GreyImage output, const Sums& drive) const;
    CnnResult<GreyImage> integrate(GreyImage output, const Sums& drive) const;
    void slope(const Sums& state, const Sums& drive, Sums& result) const;

    CnnTemplate step_;
    CellGrid grid_;
    std::vector<Connection> a_;
    std::vector<Connection> b_;
    std::vector<float> bias_;  ///< Empty where it is ideal.
};

}  // namespace anamo
