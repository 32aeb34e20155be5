#pragma once
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mc/scheduler.hpp"
#include "study/results/results.hpp"
#include "study/results/sample_frame.hpp"

namespace anamo {

class StudyInputs;

/// One point of a study as an experiment. Its rungs are those of its loss ladder.
class PointExperiment : public Experiment {
public:
    const std::vector<ClipFacts>& clips() const { return clip_facts_; }
    /// At first, only those of Rung::Stage::reference.
    const std::vector<Rung>& rungs() const { return rungs_; }
    Samples blank_samples(std::size_t rung) const;

    /// Runs ngspice for what prices the rungs of Rung::Stage::reference. Without it they take estimates.
    virtual void price_references() {}

    /// Refuses a point on whose clips no die could be judged. Otherwise gives a text that is equal for points
    /// whose losses are measured against the same thing.
    virtual std::string check_reference(Scheduler& scheduler) const = 0;

    /// Runs ngspice for the models that are not in the cache, and adds the other rungs. If it throws, it has
    /// changed nothing.
    virtual void characterize() = 0;
    /// From then on. Its hash and its warnings cover all conditions, and the rest is at the first.
    const AnalogFacts& facts() const { return facts_; }

    /// Warnings of what the point's main figures would hide.
    virtual std::vector<std::string> cautions(const PointResult& /*result*/) const { return {}; }
    /// Replays the median die on the start of the first clip, for the report's pictures.
    virtual SampleFrame sample_frame(const PointResult& result) const = 0;

    std::string describe(const Case& one) const override;
    std::int64_t work(const Case& one) const override;

protected:
    explicit PointExperiment(std::shared_ptr<const Point> point) : point_{std::move(point)} {}

    /// Of a clip's pixels and pace.
    std::string clip_identity(std::size_t clip) const;
    /// Takes the facts of each site, the first site's first.
    void set_facts(const std::vector<AnalogFacts>& by_site);

    std::shared_ptr<const Point> point_;
    std::vector<ClipFacts> clip_facts_;
    std::vector<Rung> rungs_;
    AnalogFacts facts_;
};

/// Opens the point's clips, and runs nothing.
std::shared_ptr<PointExperiment> make_experiment(const std::shared_ptr<const Point>& point,
                                                 StudyInputs& inputs);

/// Gives a record the pass's power, with how that varies over the segments, and its highest frame rate.
void set_power(Record& record, const PassResult& pass);

/// The die whose value of a measure is the median on the first clip. One that has none counts as the worst.
std::size_t median_die(const Samples& samples, const Measure& measure);

}  // namespace anamo
