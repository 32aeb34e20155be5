#pragma once
#include <vector>

#include "array/cnn/chip.hpp"
#include "array/cnn/grey_image.hpp"
#include "array/cnn/settling.hpp"

namespace anamo {

/// Any template on one chip, cell by cell in double precision. It is also the binary engine's plain twin. One
/// object serves one thread.
class GeneralEngine {
public:
    GeneralEngine(CnnTemplate step, CnnChip& chip);

    /// `marker` is read only if the template starts from it.
    CnnResult<GreyImage> run(const GreyImage& input, const GreyImage& marker);

private:
    /// Sums count from mid-grey in codes, or in the high-gain model from black in whites.
    using Sums = std::vector<double>;

    struct Connection {
        Tap tap;
        std::optional<CellWeights> grey;
        std::vector<float> switched;  ///< With neither, the weight is ideal.
    };

    bool switches() const { return step_.model == CnnModel::high_gain; }
    const std::vector<double>& bordered(const std::vector<double>& codes);
    void add(const std::vector<Connection>& connections, const std::vector<double>& codes, Sums& sums);
    GreyImage start(const GreyImage& input, const GreyImage& marker) const;
    CnnResult<GreyImage> iterate(GreyImage output, const Sums& drive);
    CnnResult<GreyImage> integrate(GreyImage output, const Sums& drive);
    void slope(const Sums& state, const Sums& drive, Sums& result);

    CnnTemplate step_;
    CellGrid grid_;
    std::vector<Connection> a_;
    std::vector<Connection> b_;
    std::vector<float> bias_;  ///< Empty where it is ideal.
    // Kept from step to step: fresh pages cost as much as the sums.
    std::vector<double> bordered_;
    std::vector<double> outputs_;
};

}  // namespace anamo
