#pragma once
#include <functional>
#include <string>

namespace anamo {

/// Gives the quoted stand-in for a text. No text is ever given to gnuplot, which would run parts of it.
using TextQuoter = std::function<std::string(const std::string&)>;

/// An <svg> element whose ids start with `id`, from a script in which every text has gone through the quoter.
/// Throws a Failure where gnuplot is missing or fails.
std::string draw_script(const std::function<std::string(const TextQuoter&)>& script, const std::string& id);

/// How such a script starts, for a picture of that many pixels.
std::string svg_terminal(double width, double height);

}  // namespace anamo
