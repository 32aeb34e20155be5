#include "study/optimize/judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/distributions/non_central_t.hpp>
#include <cmath>

#include "core/parallel.hpp"
#include "study/run/point_experiment.hpp"

namespace anamo {
namespace {
/// A study's own seed never has this bit.
constexpr std::uint64_t kSearchSeed = std::uint64_t{1} << 63;
constexpr double kConfidence = 0.9;

class SampleJudge {
public:
    SampleJudge(const SizingProblem& problem, const Samples& samples, JudgedDesign& design)
        : problem_{problem}, samples_{samples}, design_{design} {}

    void run() {
        for (std::size_t k = 0; k < samples_.conditions(); ++k) {
            const MeasuredDies watts{samples_, samples_.sites(k), {&kPower}};
            if (const std::optional<double> mean = watts.statistic(0, 0).mean)
                design_.power = std::max(design_.power, {Power{*mean}});
        }
        bool meets_on_this_footage = true;
        for (const Site site : samples_.sites()) {
            if (const std::optional<double> area = samples_.readings(site, 0).value(kArea))
                design_.area = std::max(design_.area, {Area{*area}});
            for (const Limit& limit : problem_.first->spec.on(site.clip))
                meets_on_this_footage = judge(site, limit) && meets_on_this_footage;
        }
        design_.misses_by_footage = meets_on_this_footage && design_.excess > 0;
        if (!design_.reason.empty()) design_.loss_bound.reset();
    }

private:
    /// Gives whether the limit would hold without the margin for other footage.
    bool judge(Site site, const Limit& limit) {
        const Measure& measure = *limit.measure;
        const MeasuredDies dies{samples_, {site}, {&measure}};
        const Statistic over_dies = dies.statistic(0, 0);
        if (over_dies.undefined_dies > 0 && measure.why_missing.empty())
            design_.reason = "a die's loss is undefined: " + over_dies.reason;
        if (!over_dies.mean) return true;
        const bool splits = !limit.is_counted() && over_dies.chip_sigma;
        const double sigma = (splits ? over_dies.chip_sigma : over_dies.sigma).value_or(0);
        // Scatter moves the dies' mean too. Footage that is too short to give a margin is left to the
        // confirmation, which says so.
        const double margin =
            !splits ? 0
                    : std::hypot(dies.series(0).footage_margin(1 - kConfidence).value_or(0),
                                 normal_quantile_of(kConfidence) * over_dies.scatter_sigma.value_or(0) /
                                     std::sqrt(problem_.dies));
        const double here =
            *over_dies.mean + measure.worse() * tolerance_factor(problem_.yield, problem_.dies) * sigma;
        const double bound = here + measure.worse() * margin;
        if (&measure == &problem_.lead()) design_.loss_bound = std::max(design_.loss_bound, {bound});
        // A count that is zero on every die says nothing of how much room there is.
        if (limit.is_counted() && bound <= 0 && &measure != &problem_.lead()) return true;
        if (design_.limit.empty() || limit.excess(bound) > design_.excess) {
            design_.excess = limit.excess(bound);
            design_.limit = fmt::format("spec.{}", measure.limit.name);
        }
        return limit.holds(here);
    }

    const SizingProblem& problem_;
    const Samples& samples_;
    JudgedDesign& design_;
};
}  // namespace

std::optional<double> JudgedDesign::cost(Objective objective) const {
    if (objective == Objective::area) return area ? std::optional{area->si} : std::nullopt;
    return power ? std::optional{power->si} : std::nullopt;
}

double tolerance_factor(double share, int count) {
    const double root = std::sqrt(count);
    return quantile(boost::math::non_central_t{count - 1.0, normal_quantile_of(share) * root}, kConfidence) /
           root;
}

DesignJudge::DesignJudge(const SizingProblem& problem, Journal* journal)
    : problem_{problem},
      scheduler_{quiet_, {.journal = journal}},
      reference_{make_experiment(problem.first, inputs_)->check_reference(scheduler_)} {}

void DesignJudge::prepare(const std::vector<Design>& designs) {
    const auto attempt = [](Prepared& one, const std::function<void()>& work) {
        try {
            if (one.design.reason.empty()) work();
        } catch (const InputError& fault) {
            one.design.reason = fault.what();
        } catch (const Failure& fault) {
            one.design.reason = fault.what();
        }
    };
    prepared_.clear();
    for (const Design& design : designs) {
        Prepared& one = prepared_.emplace_back();
        static_cast<Design&>(one.design) = design;
        one.design.label = problem_.label(design);
        attempt(one, [&] {
            std::unique_ptr<Point> point = read_point(problem_.settings_at(design));
            point->seed |= kSearchSeed;
            point->dies = problem_.dies;
            one.experiment = make_experiment(std::move(point), inputs_);
            if (one.experiment->check_reference(scheduler_) != reference_)
                throw InputError("its keys change the baseline too, so its loss is not comparable");
        });
    }
    for_each_item_in_parallel(prepared_,
                              [&](Prepared& one) { attempt(one, [&] { one.experiment->characterize(); }); });
}

JudgedDesign DesignJudge::operator()(const Design& design) {
    const auto is_it = [&](const Prepared& one) { return static_cast<const Design&>(one.design) == design; };
    if (std::ranges::none_of(prepared_, is_it)) prepare({design});
    auto [judged, experiment] = *std::ranges::find_if(prepared_, is_it);
    if (!judged.reason.empty()) return judged;
    if (!experiment->facts().cell_area) {
        judged.reason = "ideal cells have neither power nor area to lessen; give every cell a circuit";
        if (problem_.choices.empty()) throw InputError(problem_.study.place("cells"), judged.reason);
        return judged;
    }
    const std::size_t last = experiment->rungs().size() - 1;
    Samples samples = experiment->blank_samples(last);
    std::vector<Job> jobs{{experiment.get(), last, &samples}};
    // Each die would end by waiting for the nominal circuit's power, so that starts first.
    const std::vector<Rung>& ladder = experiment->rungs();
    const auto nominal =
        static_cast<std::size_t>(std::ranges::find(ladder, rungs::kNominal, &Rung::name) - ladder.begin());
    std::optional<Samples> of_nominal;
    if (nominal < last)
        jobs.insert(jobs.begin(),
                    {experiment.get(), nominal, &of_nominal.emplace(experiment->blank_samples(nominal))});
    scheduler_.run("", jobs);
    SampleJudge{problem_, samples, judged}.run();
    if (judged.reason.empty() && !(judged.power && judged.area))
        judged.reason = "the model gives it no power or no area";
    return judged;
}

}  // namespace anamo
