#include "study/papers/beside_paper.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>

#include "study/motion/score.hpp"
#include "study/results/summarize.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
bool name_holds(const std::string& name, const std::string& part) {
    return std::search(name.begin(), name.end(), part.begin(), part.end(),
                       [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); }) !=
           name.end();
}

/// The pass as if it had been coded at one QP.
PassResult at_one_qp(PassResult pass, int qp) {
    std::erase_if(pass.coded, [&](const CodedClip& coded) { return coded.qp != qp; });
    pass.parts.clear();
    return pass;
}

/// Works out our side of one entry, and keeps track of what it rests on.
class OurFigure {
public:
    OurFigure(const PublishedFigure& entry, const StudyResult& study, const std::vector<PointSummary>& points)
        : entry_{entry}, study_{study}, points_{points} {}

    BesidePaper beside() {
        const double ours = entry_.scale * compared() + 0.0;  // Adding zero turns -0 into 0.
        const bool known = std::isfinite(ours);
        return {.source = entry_.source,
                .what = entry_.what,
                .unit = entry_.unit,
                .quoted = entry_.value,
                .simulated = known ? std::optional{ours} : std::nullopt,
                .ci95 = interval(),
                .estimate = estimate_,
                .figure = entry_.figure,
                .points = entry_.at.points,
                .against_points = entry_.against.points,
                .clips = clip_names_,
                .note = entry_.note,
                .reason = known             ? ""
                          : reason_.empty() ? "it is a ratio to zero"
                                            : reason_};
    }

private:
    double compared() {
        using enum PublishedFigure::Comparison;
        const double own = at(entry_.at);
        if (entry_.comparison == none) return own;
        const double other = at(entry_.against);
        if (entry_.comparison == difference) return own - other;
        if (entry_.comparison == ratio) return own / other;
        return (entry_.comparison == change_percent ? 100 : -100) * (own / other - 1);
    }

    double at(const FigureSite& site) {
        if (site.points.empty()) return missing("no point of this run has the entry's settings");
        double sum = 0;
        for (const std::size_t p : site.points) sum += at_point(p, site.rung);
        return sum / static_cast<double>(site.points.size());
    }

    /// Of a mean over dies, or of a difference of two, which is taken die by die.
    std::optional<Interval> interval() {
        using enum PublishedFigure::Comparison;
        if (measure() == nullptr || (entry_.comparison != none && entry_.comparison != difference)) return {};
        std::vector<Term> terms;
        if (!add_terms(entry_.at, 1, terms)) return {};
        if (entry_.comparison == difference && !add_terms(entry_.against, -1, terms)) return {};

        const auto drawn =
            std::find_if(terms.begin(), terms.end(), [](auto& t) { return t.rung->samples.drawn(); });
        if (drawn == terms.end()) return {};
        std::vector<std::optional<double>> by_die(drawn->rung->samples.dies(), 0.0);
        for (const Term& term : terms) {
            // Over other dies than the figure's own, the interval would not be about that figure.
            if (term.rung->samples.drawn() && term.rung->samples.dies() != by_die.size()) return {};
            for (std::size_t die = 0; die < by_die.size(); ++die) {
                const double share =
                    term.weight * of_die(*term.result, *term.rung, term.rung->samples.drawn() ? die : 0);
                if (!std::isfinite(share)) return {};
                by_die[die] = by_die[die].value_or(0) + share;
            }
        }
        const auto spread = spread_over_replicates(by_die, drawn->result->point->spec.sobol_replicates);
        return spread ? spread->ci95 : std::nullopt;
    }

    struct Term {
        const PointResult* result;
        const RungResult* rung;
        double weight;
    };

    bool add_terms(const FigureSite& site, double sign, std::vector<Term>& terms) const {
        for (const std::size_t p : site.points) {
            const RungResult* rung = find_rung(study_.points[p], site.rung);
            if (rung == nullptr) return false;
            terms.push_back(
                {&study_.points[p], rung, sign * entry_.scale / static_cast<double>(site.points.size())});
        }
        return !site.points.empty();
    }

    /// Null unless the figure is one that each die has.
    const Measure* measure() const {
        const Measures& all = study_.points.front().point->task().listed;
        const auto found = std::ranges::find(all, entry_.figure, &Measure::name);
        return found == all.end() ? nullptr : *found;
    }

    /// That figure's mean over the chosen clips, or else the payload's rate at the entry's QP. NaN if
    /// undefined.
    double of_die(const PointResult& result, const RungResult& rung, std::size_t die) {
        const std::vector<std::size_t> clips = chosen_clips(result);
        double sum = 0;
        for (const std::size_t c : clips) {
            const std::optional<int> qp = entry_.qp;
            if (!qp) {
                sum += rung.samples.readings({0, c}, die).value(*measure()).value_or(std::nan(""));
                continue;
            }
            PassResult pass = at_one_qp(rung.pass({0, c}, die), *qp);
            const Frequency rate = result.clips[c].frame_rate;
            if (pass.coded.empty()) return std::nan("");
            sum += measure() == nullptr
                       ? pass.coded.front().payload_bits_per_second(rate)
                       : score(pass, at_one_qp(result.rung(rungs::kBaseline)->pass({0, c}, 0), *qp), rate)
                             .value(*measure())
                             .value_or(std::nan(""));
        }
        return sum / static_cast<double>(clips.size());
    }

    static const RungResult* find_rung(const PointResult& result, const std::string& name) {
        return name.empty() && result.error.empty() ? &result.verdict() : result.rung(name);
    }

    double at_qp(const PointResult& result, const RungResult& rung, int qp) {
        if (at_one_qp(rung.pass({}, 0), qp).coded.empty())
            return missing("this run has no QP " + std::to_string(qp));
        double sum = 0;
        for (std::size_t die = 0; die < rung.samples.dies(); ++die) sum += of_die(result, rung, die);
        return std::isfinite(sum) ? sum / static_cast<double>(rung.samples.dies()) : no_number();
    }

    double at_point(std::size_t p, const std::string& rung_name) {
        const PointResult& result = study_.points[p];
        const RungResult* rung = find_rung(result, rung_name);
        if (!result.error.empty()) return missing("the point has an error");
        if (rung == nullptr) return missing("the point has no rung " + rung_name);
        if (const std::optional<int> qp = entry_.qp) return at_qp(result, *rung, *qp);
        if (entry_.figure.starts_with("thesis_stages")) {
            const double value = number_at(to_json(points_[p]), entry_.figure);
            return std::isfinite(value) ? value : no_number();
        }
        const RungSummary& step = *points_[p].rung(rung->name);
        if (entry_.figure.starts_with("power") && step.power) estimate_ = estimate_ || !step.power->simulated;

        const std::vector<std::size_t> clips = chosen_clips(result);
        // A yield or a sigma over all clips is not the mean of the clips' own.
        const double overall = number_at(to_json(step), entry_.figure);
        if (clips.size() == result.clips.size() && std::isfinite(overall)) return overall;
        double sum = 0;
        for (const std::size_t c : clips)
            sum += number_at(to_json(summarize_clip(result, *rung, c)), entry_.figure);
        if (!std::isfinite(sum)) return no_number();
        return sum / static_cast<double>(clips.size());
    }

    /// Those that the first name with any match picks, or else all.
    std::vector<std::size_t> chosen_clips(const PointResult& result) {
        std::vector<std::size_t> clips;
        for (const std::string& part : entry_.clips) {
            for (std::size_t c = 0; c < result.clips.size(); ++c) {
                if (name_holds(result.clips[c].name, part)) clips.push_back(c);
            }
            if (!clips.empty()) break;
        }
        if (clips.empty()) {
            clips.resize(result.clips.size());
            std::iota(clips.begin(), clips.end(), 0);
        }
        for (const std::size_t c : clips) {
            const std::string& name = result.clips[c].name;
            if (std::count(clip_names_.begin(), clip_names_.end(), name) == 0) clip_names_.push_back(name);
        }
        return clips;
    }

    double no_number() { return missing("this run gives no number for " + entry_.figure); }

    double missing(const std::string& reason) {
        if (reason_.empty()) reason_ = reason;
        return std::nan("");
    }

    const PublishedFigure& entry_;
    const StudyResult& study_;
    const std::vector<PointSummary>& points_;
    std::vector<std::string> clip_names_;
    std::string reason_;
    bool estimate_ = false;
};
}  // namespace

std::vector<BesidePaper> beside_paper(const std::vector<PublishedFigure>& published, const StudyResult& study,
                                      const std::vector<PointSummary>& points) {
    std::vector<BesidePaper> list;
    list.reserve(published.size());
    for (const PublishedFigure& entry : published) list.push_back(OurFigure{entry, study, points}.beside());
    return list;
}

}  // namespace anamo
