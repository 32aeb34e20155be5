#pragma once
#include "mc/run/runner.hpp"
#include "report/progress.hpp"

namespace anamo {

/// Shows a run's stages and warnings on standard error.
class ProgressObserver : public RunObserver {
public:
    explicit ProgressObserver(Progress& progress) : progress_{progress} {}

    void stage(const std::string& name, std::int64_t total) override { progress_.stage(name, total); }
    void advance(std::int64_t units) override { progress_.advance(units); }
    void warn(const std::string& message) override { progress_.say("warning: " + message); }

private:
    Progress& progress_;
};

}  // namespace anamo
