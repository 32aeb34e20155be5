#include "array/model/workbench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <optional>
#include <set>

#include "array/model/characterize.hpp"
#include "core/parallel.hpp"

namespace anamo {
namespace {

CellFault fault_of(const std::exception& error, std::string message) {
    return {std::move(message), dynamic_cast<const InputError*>(&error) != nullptr};
}

/// The stages of other cells whose models set this role's input range.
bool drives(const Stage& stage, const std::string& role) {
    if (role == "squarer") return stage.kind == StageKind::rectifier;
    if (role == "average") return stage.kind == StageKind::rectifier || stage.kind == StageKind::squarer;
    if (role == "dac") return stage.input_instance == "current";
    // A readout's span and errors follow from the whole array.
    return is_converter_role(role);
}

/// Keeps each use's faults and decks, and goes on.
class Workbench final : public StageRunner {
public:
    Workbench(CellExamination& result, std::string role, const ExaminationOptions& options)
        : result_{result}, path_{result.path}, role_{std::move(role)}, options_{options} {
        std::set<std::string> labels;
        for (const Stage* stage : path_.stages()) {
            if (stage->role() != role_ || !labels.insert(stage->label()).second) continue;
            uses_[stage] = result.uses.size();
            result.uses.push_back({.name = stage->label()});
        }
    }

    bool covers(const Stage& stage) const override {
        // An average's range comes from the one before it, which may be a second use of a kind.
        return uses_.contains(&stage) || drives(stage, role_) ||
               (role_ == "average" && stage.role() == role_);
    }

    bool run(const Lab& lab, const Stage& stage, const std::function<void()>& work) const override {
        const auto found = uses_.find(&stage);
        CellUse* use = found == uses_.end() ? nullptr : &result_.uses[found->second];
        try {
            with_decks(use, work);
            return true;
        } catch (const std::runtime_error& error) {
            if (use != nullptr) {
                use->faults.push_back(fault_of(error, explain_fault(lab, stage, error)));
            } else if (stage.role() != role_) {
                const std::scoped_lock lock{guard_};
                failed_roles_.insert(stage.role());
            }
            return false;
        }
    }

    void examine() {
        characterize_dc(path_, *this);
        if (role_ == "adc" && failed_roles_.empty()) characterize_die_responses(path_);
        for_each_use([&](Stage& stage, CellUse& use) {
            use.modelled = stage.has_model();
            use.top = path_.signal_top(stage);
            if (!use.modelled || stage.bench.part.ideal()) return;
            run(path_.lab, stage, [&] { use.warnings = check_model(path_.lab, stage, use.top); });
        });
        for_each_item_in_parallel(path_.stages(), [&](Stage* stage) {
            const bool wanted = uses_.contains(stage) || (is_converter_role(role_) && covers(*stage));
            if (!wanted || !stage->has_model()) return;
            add_dynamics(path_, *stage, *this);
            add_hold(path_, *stage, options_.frame_time, *this);
        });
        for_each_use([&](Stage& stage, CellUse& use) { inspect(stage, use); });
        for (const CellUse& use : result_.uses) {
            if (!use.faults.empty()) result_.faults.push_back(use.faults.front());
            append(use.warnings);
        }
        if (is_converter_role(role_)) examine_converter();
        if (role_ == "memory") append(check_droop(path_));
        if (role_ == "average" && result_.faults.empty() && failed_roles_.empty())
            append(check_fusion(path_));
        append(check_default_cells(path_.settings.cells));
        for (const std::string& role : failed_roles_) {
            result_.warnings.push_back(fmt::format(
                "cells.{0} fails, so an ideal one stands in for it here; `anamo cell {0}` shows why", role));
        }
    }

private:
    void with_decks(CellUse* use, const std::function<void()>& work) const {
        std::optional<DeckLog> log;
        if (use != nullptr && options_.keep_decks) log.emplace(use->decks);
        work();
    }

    void for_each_use(const std::function<void(Stage&, CellUse&)>& task) {
        for_each_item_in_parallel(path_.stages(), [&](Stage* stage) {
            if (const auto found = uses_.find(stage); found != uses_.end())
                task(*stage, result_.uses[found->second]);
        });
    }

    void append(const std::vector<std::string>& warnings) {
        result_.warnings.insert(result_.warnings.end(), warnings.begin(), warnings.end());
    }

    /// Without a model, the operating points are all there is of the curve, so there are more of them.
    void inspect(const Stage& stage, CellUse& use) const {
        use.stage = stage;
        if (stage.bench.part.ideal()) return;
        // What the netlist's reader passed over may be why the checks were never reached.
        if (use.warnings.empty()) use.warnings = stage.bench.part.cell->warnings.texts();
        const std::vector<double> codes = use.modelled
                                              ? std::vector<double>{0, 128, 255}
                                              : std::vector<double>{kShownCodes.begin(), kShownCodes.end()};
        run(path_.lab, stage, [&] {
            for (const double code : codes) {
                auto point = read_operating_point(path_.lab, stage.bench, code / 255 * use.top);
                if (!point) continue;
                use.points.push_back(std::move(*point));
                use.point_codes.push_back(code / 255 * use.top);
            }
        });
        if (options_.step_responses && use.modelled)
            run(path_.lab, stage, [&] { use.step = step_response(path_, stage); });
    }

    void examine_converter() {
        for (const ConverterPart& converter : path_.converters.parts) {
            if ((converter.instance == "dac") != (role_ == "dac")) continue;
            result_.converter_parts.push_back({.name = converter.instance});
            result_.converter_parts.back().stage.bench.part = converter.part;
        }
        if (role_ == "dac") path_.settings.converters.readout = ReadoutKind::ideal;
        try {
            const auto simulate = [&] {
                with_decks(&result_.converter_parts.front(), [&] { append(characterize_converters(path_)); });
            };
            // A deck log hears only its own thread.
            options_.keep_decks ? with_jobs(1, simulate) : simulate();
            trim_routes(path_);
        } catch (const std::runtime_error& error) {
            result_.faults.push_back(fault_of(error, explain_converter_fault(path_, error)));
        }
        for (CellUse& part : result_.converter_parts) {
            with_decks(&part, [&] {
                part.points = operating_points(path_.lab, {part.name, part.stage.bench.part, 1});
            });
        }
    }

    CellExamination& result_;
    Datapath& path_;
    std::string role_;
    ExaminationOptions options_;
    std::map<const Stage*, std::size_t> uses_;
    mutable std::mutex guard_;
    mutable std::set<std::string> failed_roles_;
};

}  // namespace

bool is_converter_role(const std::string& role) {
    return role == "dac" || role == "adc" || role == "minimum";
}

CellExamination examine_cell(Datapath path, const std::string& role, const ExaminationOptions& options) {
    CellExamination result{std::move(path)};
    Workbench{result, role, options}.examine();
    return result;
}

}  // namespace anamo
