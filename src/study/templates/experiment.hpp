#pragma once
#include <functional>

#include "study/plan/template_point.hpp"
#include "study/run/inputs.hpp"
#include "study/run/point_experiment.hpp"

namespace anamo {

/// Each case runs the templates on every frame of one clip, on one chip and on ideal cells.
class TemplateExperiment final : public PointExperiment {
public:
    TemplateExperiment(const std::shared_ptr<const TemplatePoint>& point, StudyInputs& inputs);

    std::string check_reference(Scheduler& scheduler) const override;
    void characterize() override;
    SampleFrame sample_frame(const PointResult& result) const override;

    std::string identity(std::size_t rung, Site site) const override;
    Record run(const Case& one, const CaseContext& context) const override;

    /// The mirrors at one condition, once they are characterized.
    const std::shared_ptr<const CnnCircuit>& circuit(std::size_t condition) const;

private:
    /// One of the two is set. An image is a test pattern, and does not stand for other footage.
    struct Pictures {
        std::optional<Clip> clip;
        std::optional<Plane> image;

        /// Gives each visible picture in turn, and then nothing.
        std::function<std::optional<Plane>()> read() const;
    };

    CnnChip chip_for(const Case& one) const;
    /// From a picture and its number to what the chip gets.
    std::function<Plane(const Plane&, int)> sensor_for(const Case& one) const;

    const TemplatePoint& templates_;
    std::string programs_;  ///< A hash of the templates and of the marker.
    std::vector<Pictures> pictures_;
    std::vector<CnnArray> arrays_;  ///< By condition.
};

}  // namespace anamo
