#include <fmt/core.h>

#include "cli/command.hpp"
#include "video/curve_file.hpp"

namespace anamo {
namespace {
Outcome bd_rate(const Arguments& arguments, Progress& /*progress*/) {
    const auto [anchor, rate_unit] = read_curve_file(arguments.text("ANCHOR"));
    const RdCurve tested = read_curve_file(arguments.text("TEST"), rate_unit).curve;
    const BdDelta rate = bd_rate_percent(anchor, tested);
    const BdDelta psnr = bd_psnr_db(anchor, tested);

    Outcome outcome;
    outcome.json.set("bd_rate_percent", rate.value).set("bd_psnr_db", psnr.value);
    outcome.json.set("overlap_percent", 100 * rate.overlap).set("bd_method", std::string{kBdMethod});
    if (rate.value) {
        outcome.text =
            fmt::format("BD-rate  {:+.4f} %, from {:.2f} to {:.2f} dB ({:.0f} % of the PSNR range)\n",
                        *rate.value, rate.from, rate.to, 100 * rate.overlap);
    } else {
        outcome.json.set("bd_rate_reason", rate.reason);
        outcome.text = "BD-rate  undefined: " + rate.reason + "\n";
    }
    if (psnr.value) {
        outcome.text += fmt::format("BD-PSNR  {:+.4f} dB\n", *psnr.value);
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
