#pragma once
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "spice/netlist/library.hpp"
#include "spice/netlist/scope.hpp"

namespace anamo {

using Models = std::map<std::string, std::string>;

/// What follows ".model": the name without its bin's number, and the card.
std::pair<std::string, ModelCard> read_model_card(std::string_view text, const Place& place);

/// The cards that `name` means in `scope`, without those that an .if leaves out.
std::vector<const ModelCard*> cards_named(const std::string& name, Scope& scope);

/// Evaluates a card of the model `name`, where it is defined, into `models`. Returns its name there, which
/// follows from its content.
std::string add_model(Models& models, const std::string& name, const ModelCard& card, Scope& scope);

/// `what` names the model or its file.
[[noreturn]] void refuse_verilog_a(const Place& place, const std::string& what);

/// Refuses a transistor model that needs Verilog-A, such as PSP.
void require_built_in(const std::string& name, Scope& scope);

}  // namespace anamo
