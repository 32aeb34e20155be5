#include <fmt/core.h>

#include "cli/command.hpp"
#include "report/tables/wording.hpp"
#include "video/curve_file.hpp"

namespace anamo {
namespace {
std::vector<std::string> doubts_about(const BdDelta& rate) {
    constexpr double kLeastOverlap = 0.75;
    constexpr double kMostRatio = 7;
    std::vector<std::string> doubts;
    if (!rate.value) return doubts;
    if (rate.overlap < kLeastOverlap) {
        doubts.push_back(
            fmt::format("the BD-rate rests on only {:.0f} % of the curves' PSNR range", 100 * rate.overlap));
    }
    if (const double ratio = 1 + *rate.value / 100; ratio > kMostRatio || ratio < 1 / kMostRatio) {
        doubts.push_back(
            fmt::format("TEST's rates are {:.3g} times ANCHOR's; if their units differ, name both, as in "
                        "\"rate (kbit/s)\"",
                        ratio));
    }
    return doubts;
}

Outcome bd_rate(const Arguments& arguments, Progress& progress) {
    const CurveFile anchor = read_curve_file(arguments.text("ANCHOR"));
    const CurveFile tested = read_curve_file(arguments.text("TEST"), anchor.rate_unit);
    const BdDelta rate = bd_rate_percent(anchor.curve, tested.curve);
    const BdDelta psnr = bd_psnr_db(anchor.curve, tested.curve);
    std::vector<std::string> warnings = anchor.warnings;
    warnings.insert(warnings.end(), tested.warnings.begin(), tested.warnings.end());
    for (const std::string& doubt : doubts_about(rate)) warnings.push_back(doubt);
    for (const std::string& warning : warnings) progress.warn(warning);

    Outcome outcome;
    outcome.json.set("bd_rate_percent", rate.value).set("bd_psnr_db", psnr.value);
    outcome.json.set("overlap_percent", 100 * rate.overlap).set("bd_method", std::string{kBdMethod});
    outcome.json.set("warnings", warnings);
    if (rate.value) {
        outcome.text =
            fmt::format("BD-rate  {}, from {:.2f} to {:.2f} dB ({:.0f} % of the PSNR range)\n",
                        wording::change(rate.value, 4, "%"), rate.from, rate.to, 100 * rate.overlap);
    } else {
        outcome.json.set("bd_rate_reason", rate.reason);
        outcome.text = "BD-rate  undefined: " + rate.reason + "\n";
    }
    if (psnr.value) {
        outcome.text += "BD-PSNR  " + wording::change(psnr.value, 4, "dB") + "\n";
    } else {
        outcome.json.set("bd_psnr_reason", psnr.reason);
        outcome.text += "BD-PSNR  undefined: " + psnr.reason + "\n";
    }
    outcome.text +=
        fmt::format("By {} interpolation. A positive BD-rate means that TEST needs more bits.\n", kBdMethod);
    return outcome;
}
}  // namespace

Command bd_rate_command() {
    return {"bd-rate",
            "Compare two rate-distortion curves",
            "anamo bd-rate digital.csv analog.csv --json",
            {{"ANCHOR", "", "A CSV file with columns rate and psnr", Parameter::Use::required},
             {"TEST", "",
              "The curve to set against it, with rates in the same unit unless both headings give one",
              Parameter::Use::required}},
            false,
            bd_rate};
}

}  // namespace anamo
