#include "study/papers/beside_paper.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

#include "mc/replicates.hpp"
#include "study/results/summary.hpp"
#include "study/results/verdict.hpp"

namespace anamo {
namespace {
/// A curve's PSNR at a rate, on the straight line in log rate between two neighbouring QPs.
double psnr_at(const Json& curve, double bits_per_second) {
    const Json* below = nullptr;
    const Json* above = nullptr;
    const auto rate = [](const Json* point) { return (*point)["rate_bit_per_s"].number(); };
    for (const Json& point : curve.items()) {
        if (rate(&point) <= bits_per_second && (below == nullptr || rate(&point) > rate(below)))
            below = &point;
        if (rate(&point) >= bits_per_second && (above == nullptr || rate(&point) < rate(above)))
            above = &point;
    }
    if (below == nullptr || above == nullptr) return std::nan("");
    const double span = std::log(rate(above) / rate(below));
    return std::lerp((*below)["psnr_db"].number(), (*above)["psnr_db"].number(),
                     span > 0 ? std::log(bits_per_second / rate(below)) / span : 0);
}

/// NaN where the path leads to no number. A figure with a spread stands for its mean, and a yield for its
/// value.
double number_at(const Json& json, std::string_view path) {
    if (path.empty()) {
        return (json.is_number() ? json : json["mean"].is_null() ? json["value"] : json["mean"]).number();
    }
    const std::string_view name = path.substr(0, path.find('.'));
    path.remove_prefix(std::min(path.size(), name.size() + 1));
    if (json.kind() != Json::Kind::array) return number_at(json[name], path);
    std::size_t index = 0;
    const std::string_view unit{std::from_chars(name.begin(), name.end(), index).ptr, name.end()};
    if (unit == "kbps" && path.empty()) return psnr_at(json, 1e3 * static_cast<double>(index));
    return unit.empty() ? number_at(json[index], path) : std::nan("");
}

bool name_holds(const std::string& name, const std::string& part) {
    return std::search(name.begin(), name.end(), part.begin(), part.end(),
                       [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); }) !=
           name.end();
}

/// The pass as if it had been coded at one QP.
PassResult at_one_qp(PassResult pass, int qp) {
    std::erase_if(pass.coded, [&](const CodedClip& coded) { return coded.qp != qp; });
    return pass;
}

/// Works out our side of one entry, and keeps track of what it rests on.
class OurFigure {
public:
    OurFigure(const PublishedFigure& entry, const StudyResult& study, const Json& points)
        : entry_{entry}, study_{study}, points_{points} {}

    Json json() {
        const double ours = entry_.scale * compared() + 0.0;  // Adding zero turns -0 into 0.
        Json json;
        json.set("source", entry_.source).set("what", entry_.what).set("unit", entry_.unit);
        json.set("quoted", entry_.value).set("simulated", ours).set("ci95", interval_json(interval()));
        json.set("estimate", estimate_);
        json.set("figure", entry_.figure).set("points", entry_.at.points);
        json.set("against_points", entry_.against.points).set("clips", clip_names_).set("note", entry_.note);
        if (!std::isfinite(ours)) json.set("reason", reason_.empty() ? "it is a ratio to zero" : reason_);
        return json;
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
        if (metric() == nullptr || (entry_.comparison != none && entry_.comparison != difference)) return {};
        std::vector<Term> terms;
        if (!add_terms(entry_.at, 1, terms)) return {};
        if (entry_.comparison == difference && !add_terms(entry_.against, -1, terms)) return {};

        const auto drawn = std::find_if(terms.begin(), terms.end(), [](auto& t) { return t.rung->drawn; });
        if (drawn == terms.end()) return {};
        std::vector<std::optional<double>> by_die(drawn->rung->dies(), 0.0);
        for (const Term& term : terms) {
            // Over other dies than the figure's own, the interval would not be about that figure.
            if (term.rung->drawn && term.rung->dies() != by_die.size()) return {};
            for (std::size_t die = 0; die < by_die.size(); ++die) {
                const double share =
                    term.weight * of_die(*term.result, *term.rung, term.rung->drawn ? die : 0);
                if (!std::isfinite(share)) return {};
                by_die[die] = by_die[die].value_or(0) + share;
            }
        }
        const auto spread = spread_over_replicates(by_die, drawn->result->point.spec.sobol_replicates);
        return spread ? spread->ci95 : std::nullopt;
    }

    struct Term {
        const PointResult* result;
        const Rung* rung;
        double weight;
    };

    bool add_terms(const FigureSite& site, double sign, std::vector<Term>& terms) const {
        for (const std::size_t p : site.points) {
            const Rung* rung = find_rung(study_.points[p], site.rung);
            if (rung == nullptr) return false;
            terms.push_back(
                {&study_.points[p], rung, sign * entry_.scale / static_cast<double>(site.points.size())});
        }
        return !site.points.empty();
    }

    /// Null unless the figure is one that each die has.
    const Metric* metric() const {
        const auto* const found = std::find_if(
            kMetrics.begin(), kMetrics.end(), [&](const Metric& each) { return entry_.figure == each.name; });
        return found == kMetrics.end() ? nullptr : found;
    }

    /// That figure's mean over the chosen clips, or else the payload's rate at the entry's QP. NaN if
    /// undefined.
    double of_die(const PointResult& result, const Rung& rung, std::size_t die) {
        const std::vector<std::size_t> clips = chosen_clips(result);
        double sum = 0;
        for (const std::size_t c : clips) {
            Sample sample = rung.samples[c][die];
            if (const std::optional<int> qp = entry_.qp) {
                sample =
                    score(at_one_qp(sample.pass, *qp), at_one_qp(result.baseline().samples[c][0].pass, *qp),
                          result.clips[c].frame_rate);
            }
            if (const Metric* const figure = metric()) {
                sum += (sample.*figure->value).value_or(std::nan(""));
            } else {
                sum += sample.pass.coded.front().payload_bits_per_second(result.clips[c].frame_rate);
            }
        }
        return sum / static_cast<double>(clips.size());
    }

    static const Rung* find_rung(const PointResult& result, const std::string& name) {
        if (name.empty()) return &result.verdict();
        const auto rung = std::find_if(result.ladder.begin(), result.ladder.end(),
                                       [&](const Rung& each) { return each.name == name; });
        return rung == result.ladder.end() ? nullptr : &*rung;
    }

    double at_qp(const PointResult& result, const Rung& rung, int qp) {
        if (at_one_qp(rung.samples[0][0].pass, qp).coded.empty())
            return missing("this run has no QP " + std::to_string(qp));
        double sum = 0;
        for (std::size_t die = 0; die < rung.dies(); ++die) sum += of_die(result, rung, die);
        return std::isfinite(sum) ? sum / static_cast<double>(rung.dies()) : no_number();
    }

    double at_point(std::size_t p, const std::string& rung_name) {
        const PointResult& result = study_.points[p];
        const Rung* rung = find_rung(result, rung_name);
        if (rung == nullptr) return missing("the point has no rung " + rung_name);
        if (const std::optional<int> qp = entry_.qp) return at_qp(result, *rung, *qp);
        if (entry_.figure.starts_with("thesis_stages")) {
            const double value = number_at(points_[p], entry_.figure);
            return std::isfinite(value) ? value : no_number();
        }
        const Json& step = points_[p]["ladder"][static_cast<std::size_t>(rung - result.ladder.data())];
        if (entry_.figure.starts_with("power") && !step["power"].is_null())
            estimate_ = estimate_ || !step["power"]["simulated"].flag();

        const std::vector<std::size_t> clips = chosen_clips(result);
        // A yield or a sigma over all clips is not the mean of the clips' own.
        const double overall = number_at(step, entry_.figure);
        if (clips.size() == result.clips.size() && std::isfinite(overall)) return overall;
        double sum = 0;
        for (const std::size_t c : clips) sum += number_at(clip_summary(result, *rung, c), entry_.figure);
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
    const Json& points_;
    std::vector<std::string> clip_names_;
    std::string reason_;
    bool estimate_ = false;
};
}  // namespace

Json beside_paper(const std::vector<PublishedFigure>& published, const StudyResult& study,
                  const Json& points) {
    Json list = Json::array();
    for (const PublishedFigure& entry : published) list.push(OurFigure{entry, study, points}.json());
    return list;
}

}  // namespace anamo
