#pragma once
// What the report is made of. All text is plain: the page and the plots escape it.
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "report/plots/plot.hpp"
#include "report/table.hpp"
#include "report/verdict_text.hpp"

namespace anamo {

/// A picture in the page, which is also written as NAME.svg with its data in NAME.csv.
struct Figure {
    enum class Width { quarter, half, full };

    std::string name;  ///< Lower-case letters, digits and hyphens. A name that is taken gets a number.
    std::string caption;
    std::string note;
    Width width = Width::half;
    /// An <svg> element whose ids start with the argument. It may throw a Failure.
    std::function<std::string(const std::string& id)> draw;
    std::string csv;
};

Figure figure_of(const Plot& plot);
Figure figure_of(const BarChart& chart);

/// A number that the reader should take away.
struct KeyFigure {
    std::string name;
    std::string value;
    std::string detail;
    std::string origin;  ///< "simulated", "estimated" or "quoted".
};

struct Paragraph {
    enum class Role { heading, verdict, warning, body, item, note, command };
    Role role;
    std::string text;
};

/// Parts stand in the order in which they are added. An empty part is left out, and so is a section
/// without parts.
class ReportSection {
public:
    using Part = std::variant<Paragraph, Table, Figure, std::vector<KeyFigure>, VerdictText>;

    /// A folded section opens on a click.
    explicit ReportSection(std::string title, bool folded = false)
        : title_{std::move(title)}, folded_{folded} {}

    ReportSection& say(std::string text, Paragraph::Role role = Paragraph::Role::body);
    ReportSection& note(std::string text) { return say(std::move(text), Paragraph::Role::note); }
    /// Under its own title, unless that is the section's.
    ReportSection& add(Table table);
    ReportSection& add(const Plot& plot);
    ReportSection& add(const BarChart& chart);
    ReportSection& add(Figure figure);
    ReportSection& add(std::vector<KeyFigure> figures);
    ReportSection& add(VerdictText verdict);

    const std::string& title() const { return title_; }
    bool folded() const { return folded_; }
    const std::vector<Part>& parts() const { return parts_; }

private:
    std::string title_;
    bool folded_;
    std::vector<Part> parts_;
};

}  // namespace anamo
