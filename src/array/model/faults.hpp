#pragma once
// How a cell that fails explains itself.
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "array/model/datapath.hpp"
#include "spice/bench/diagnosis.hpp"

namespace anamo {

/// What the operating points of a real stage show to be wrong, to follow a sentence: ". Likely cause: ...".
/// Empty if they show nothing.
std::string likely_cause(const Lab& lab, const Stage& stage);

/// A converter's circuit at the inputs that ask the most of it.
std::vector<OperatingPoint> operating_points(const Lab& lab, const ConverterPart& converter);

/// A fault of a stage with its netlist, its name, and what the operating points show of the cause.
std::string explain_fault(const Lab& lab, const Stage& stage, const std::exception& fault);

/// The same for a fault of characterize_converters().
std::string explain_converter_fault(const Datapath& path, const std::exception& fault);

/// Runs `work` on a stage. What fails there is explained, and points to `anamo cell`.
void naming_faults(const Lab& lab, const Stage& stage, const std::function<void()>& work);

/// The same for the converters.
void naming_converter_faults(const Datapath& path, const std::function<void()>& work);

/// Decides which stages are simulated, and what becomes of their faults. As it stands, it takes all, and the
/// first fault ends the work. It is called from several threads.
class StageRunner {
public:
    virtual ~StageRunner() = default;
    /// Whether the stage is to have a model of its own.
    virtual bool covers(const Stage& /*stage*/) const { return true; }
    /// Runs a simulation of the stage's cell. After false, the caller goes on as with an ideal cell.
    virtual bool run(const Lab& lab, const Stage& stage, const std::function<void()>& work) const {
        naming_faults(lab, stage, work);
        return true;
    }
};

}  // namespace anamo
