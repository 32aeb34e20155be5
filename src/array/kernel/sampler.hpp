#pragma once
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "array/kernel/kernels.hpp"
#include "array/model/datapath.hpp"
#include "core/random.hpp"

namespace anamo {

/// Cells of one row, evenly spaced.
struct CellRun {
    int x = 0;
    int y = 0;
    int count = 1;
    int step = 1;
};

/// Evaluates chains in many cells of a die at once. Without a die it gives the nominal circuit.
class ChainSampler {
public:
    ChainSampler(std::optional<DieId> die, int frame_width, const DiePlane& plane = {});

    /// One row of values for each node or power, with one value for each cell.
    class Rows {
    public:
        void resize(std::size_t rows, std::size_t cells);
        double* operator[](std::size_t row) { return values_.data() + row * length_; }
        const std::vector<const double*>& all() const { return starts_; }
        /// The cell count, rounded up for the kernels.
        std::size_t length() const { return length_; }

    private:
        std::vector<double> values_;
        std::vector<const double*> starts_;
        std::size_t length_ = 0;
    };

    /// The chain's output, stage by stage, for each of `inputs`.
    void sample(const Chain& chain, CellRun cells, std::span<const double> inputs, Rows& outputs);

    /// The coefficients, up to `degree`, of the fit to each cell's samples.
    void fit(const PolynomialFit& fit, int degree, const Rows& samples, Rows& coefficients) const;
    /// Likewise to the chain's samples at the fit's nodes. The fit must outlive the sampler's use.
    void fit(const Chain& chain, CellRun cells, const PolynomialFit& to, int degree, Rows& coefficients);

private:
    struct Draws {
        std::optional<int> y;
        std::vector<double> values;
    };

    const double* draws(const std::string& device, Variation variation, int y);
    void draw_die_factors(const Stage& stage, CellRun cells);
    void draw_coefficients(const Stage& stage, CellRun cells);
    void add_leakage(const Stage& stage, const LeakagePath& leakage, CellRun cells);

    ArrayKernels kernels_ = array_kernels();
    std::optional<DieId> die_;
    int frame_width_;
    DiePlane plane_;
    std::map<std::pair<std::string, Variation>, Draws> draws_;  ///< The last row of each, which stages share.
    std::map<const std::string*, Draws*> known_;                ///< By where a model has the device's name.
    std::map<const LeakagePath*, std::vector<Polynomial>> leakage_tables_;
    std::map<std::pair<const Curve*, const PolynomialFit*>, std::vector<std::vector<double>>> refits_;
    Rows samples_;
    Rows spaced_;
    Rows die_factors_;
    Rows coefficients_;
};

}  // namespace anamo
