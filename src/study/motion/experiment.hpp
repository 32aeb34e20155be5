#pragma once
#include <functional>

#include "study/motion/hardware.hpp"
#include "study/run/inputs.hpp"
#include "study/run/point_experiment.hpp"

namespace anamo {

/// Each case takes one clip through one estimator and the encoders, and sets that against the baseline.
class MotionExperiment final : public PointExperiment {
public:
    /// The inputs are needed until it is characterized.
    MotionExperiment(const std::shared_ptr<const MotionPoint>& point, StudyInputs& inputs);

    std::string check_reference(Scheduler& scheduler) const override;
    void price_references() override;
    void characterize() override;
    std::vector<std::string> cautions(const PointResult& result) const override;
    SampleFrame sample_frame(const PointResult& result) const override;

    std::string identity(std::size_t rung, Site site) const override;
    Record run(const Case& one, const CaseContext& context) const override;

    const MotionPoint& point() const { return motion_; }
    const Clip& clip(std::size_t clip) const { return clips_[clip]; }
    const Hardware& hardware(Site site) const { return hardware_[site.condition][site.clip]; }
    /// Of the circuit at that site, and the clip.
    std::string circuit_identity(Site site) const;

    /// Adds a rung of the array alone, with no CNN, as `alter` makes it, and gives its number. `name` must
    /// tell it from other alterations.
    std::size_t add_altered_rung(const std::string& name, Realism realism, std::optional<std::size_t> dies,
                                 std::function<AnalogArray(const AnalogArray&)> alter);
    /// Adds a rung for one of the point's rivals, and gives its number.
    std::size_t add_rival(const DigitalEngine& rival);

private:
    /// How a rung's passes are made.
    struct Recipe {
        std::function<MotionSource(const MotionExperiment&, Site, std::size_t die)> source;
        /// Of all that shapes its passes, besides the clip, the encoder and the circuit.
        std::string fingerprint;
        std::vector<std::shared_ptr<IdealPass>> kept{};  ///< By clip, on a rung with textbook cells.
        bool on_ladder = true;
    };

    std::size_t add_rung(Rung rung, Recipe recipe);
    void add_digital_rung(const char* name, const char* title, const DigitalEngine& engine);
    void add_ideal_rung(Rung rung, const std::string& fingerprint, bool guided);
    void add_circuit_rungs();
    /// Of the gates' prices in that rung.
    std::string prices_identity(Rung::Stage stage, Site site) const;
    const IdealPass& ideal_pass(std::size_t rung, std::size_t clip,
                                const std::function<void()>& frame_done) const;
    /// `record` gets what the pass tells only while it runs.
    PassResult make_pass(const Case& one, const CaseContext& context, Record& record) const;

    const MotionPoint& motion_;
    StudyInputs& inputs_;
    std::vector<Clip> clips_;
    std::vector<std::shared_ptr<IntraCostCache>> intra_costs_;  ///< By clip.
    std::vector<std::vector<Hardware>> hardware_;               ///< By condition, then by clip.
    std::vector<Prices> reference_prices_;                      ///< By clip.
    std::vector<Recipe> recipes_;                               ///< By rung.
    // Numbers of rungs.
    std::size_t baseline_ = 0;
    std::size_t unguided_ = 0;  ///< The engine under test, with textbook cells and no mask.
    std::size_t ideal_ = 0;     ///< The last with no circuit in it.
    std::size_t nominal_ = 0;
};

}  // namespace anamo
