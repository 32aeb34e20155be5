#include "mc/results/beside_paper.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

#include "mc/results/summary.hpp"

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

/// Works out our side of one entry, and keeps track of what it rests on.
class OurFigure {
public:
    OurFigure(const PublishedFigure& entry, const StudyResult& study, const Json& points)
        : entry_{entry}, study_{study}, points_{points} {}

    Json json() {
        const double ours = entry_.scale * compared() + 0.0;  // Adding zero turns -0 into 0.
        Json json;
        json.set("source", entry_.source).set("what", entry_.what).set("unit", entry_.unit);
        json.set("quoted", entry_.value).set("simulated", ours).set("estimate", estimate_);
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

    double at_point(std::size_t p, const std::string& rung_name) {
        const PointResult& result = study_.points[p];
        const auto rung = std::find_if(result.ladder.begin(), result.ladder.end(), [&](const Rung& each) {
            return rung_name.empty() ? &each == &result.verdict() : each.name == rung_name;
        });
        if (rung == result.ladder.end()) return missing("the point has no rung " + rung_name);
        const Json& step = points_[p]["ladder"][static_cast<std::size_t>(rung - result.ladder.begin())];
        if (entry_.figure.starts_with("power") && !step["power"].is_null())
            estimate_ = estimate_ || !step["power"]["simulated"].flag();

        const std::vector<std::size_t> clips = chosen_clips(result);
        // A yield or a sigma over all clips is not the mean of the clips' own.
        const double overall = number_at(step, entry_.figure);
        if (clips.size() == result.clips.size() && std::isfinite(overall)) return overall;
        double sum = 0;
        for (const std::size_t c : clips) sum += number_at(clip_summary(result, *rung, c), entry_.figure);
        if (!std::isfinite(sum)) return missing("this run gives no number for " + entry_.figure);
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
