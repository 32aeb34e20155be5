#include "support/twins.hpp"

#include <hwy/targets.h>

#include <chrono>
#include <cstdio>

#include "support/catch.hpp"

namespace anamo::test {
namespace {
using Milliseconds = std::chrono::duration<double, std::milli>;

/// Of the quickest run within the time allowed. There is at least one.
double least_milliseconds(const std::function<void()>& work, Milliseconds allowed) {
    const auto now = std::chrono::steady_clock::now;
    Milliseconds least = Milliseconds::max();
    const auto end = now() + allowed;
    do {
        const auto start = now();
        work();
        least = std::min<Milliseconds>(least, now() - start);
    } while (now() < end);
    return least.count();
}

/// It is let go even when a check throws.
struct ChosenTarget {
    /// As on a real CPU, the lesser ones stay. They are the higher bits.
    explicit ChosenTarget(std::int64_t target) {
        hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & -target);
    }
    ChosenTarget(const ChosenTarget&) = delete;
    ~ChosenTarget() { hwy::SetSupportedTargetsForTest(0); }
};
}  // namespace

void on_every_target(const std::function<void()>& body) {
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        CAPTURE(hwy::TargetName(target));
        const ChosenTarget chosen{target};
        body();
    }
}

void check_twins(const std::string& kernel, const Twins& twins) {
    CAPTURE(kernel);
    const bool timed =
        Catch::getCurrentContext().getConfig()->showDurations() == Catch::ShowDurations::Always;
    const Milliseconds allowed{timed ? 50 : 0};
    const double plain = least_milliseconds(twins.plain, allowed);
    on_every_target([&] {
        const double fast = least_milliseconds(twins.fast, allowed);
        twins.compare();
        if (!timed) return;
        std::printf("%-40s %-8s %9.3f ms, plain %9.3f ms: %6.1f times as fast\n", kernel.c_str(),
                    hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()), fast, plain, plain / fast);
    });
}

}  // namespace anamo::test
