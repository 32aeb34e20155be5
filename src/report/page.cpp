#include "report/page.hpp"

#include <fmt/core.h>

#include <array>
#include <mustache.hpp>
#include <set>

#include "core/error.hpp"
#include "report/plot_folder.hpp"
#include "report/sections.hpp"
#include "report/tables/limit_tables.hpp"

namespace anamo {
namespace {
using Data = kainjow::mustache::data;

constexpr const char* kPage =
#include "page_template.inc"
    ;

/// Past this, the page would be too long to load, and too many files would be open at once.
constexpr std::size_t kMaxFigures = 200;

Data text_data(const std::string& text) { return Data{printable(text)}; }

template <class Items, class Convert>
Data list_of(const Items& items, Convert convert) {
    Data list{Data::type::list};
    for (const auto& item : items) list.push_back(convert(item));
    return list;
}

class PageBuilder {
public:
    explicit PageBuilder(std::string plot_folder) : plot_folder_{std::move(plot_folder)} {}

    ReportPage render(const std::string& study, std::vector<ReportSection> sections) {
        std::erase_if(sections, [](const ReportSection& section) { return section.parts().empty(); });
        Data page{"study", text_data(study)};
        page.set("sections",
                 list_of(sections, [this](const ReportSection& each) { return section_data(each); }));
        if (!page_.warning.empty()) page.set("missing", text_data(page_.warning));
        page_.html = kainjow::mustache::mustache{kPage}.render(page);
        return std::move(page_);
    }

private:
    Data section_data(const ReportSection& section) {
        Data data{"title", text_data(section.title())};
        data.set("number", std::to_string(++sections_));
        data.set("folded", section.folded());
        data.set("parts", list_of(section.parts(), [this](const ReportSection::Part& part) {
                     return std::visit([this](const auto& each) { return this->part_data(each); }, part);
                 }));
        return data;
    }

    static Data part_data(const Paragraph& paragraph) {
        constexpr std::array kClasses{"heading", "verdict", "warning", "body", "item", "note", "command"};
        Data data{"text", text_data(paragraph.text)};
        data.set("role", kClasses.at(static_cast<std::size_t>(paragraph.role)));
        return {paragraph.role == Paragraph::Role::heading ? "heading" : "paragraph", data};
    }

    static Data part_data(const Table& table) {
        const auto cells = [&](const std::vector<std::string>& row) {
            std::size_t column = 0;
            return list_of(row, [&](const std::string& text) {
                // A number stays on one line with its unit; a long word, such as a hash, may break.
                const bool is_verdict = column < table.headings.size() && table.headings[column] == "Verdict";
                const bool label = table.is_label(column++);
                Data cell{"text", text_data(text)};
                for (const Standing standing : {Standing::fail, Standing::unsettled, Standing::pass}) {
                    if (is_verdict && text == standing_word(standing))
                        cell.set("standing", standing_name(standing));
                }
                cell.set("side", text.size() > 40   ? "long"
                                 : !label           ? "figure"
                                 : text.size() > 16 ? "label"
                                                    : "short");
                return cell;
            });
        };
        Data data{"headings", cells(table.headings)};
        data.set("rows", list_of(table.rows, [&](const auto& row) { return Data{"cells", cells(row)}; }));
        data.set("notes", list_of(table.notes, text_data));
        return {"table", data};
    }

    static Data part_data(const VerdictText& verdict) {
        Data data{"headline", text_data(verdict.headline)};
        data.set("standing", standing_name(verdict.standing));
        data.set("word", standing_word(verdict.standing));
        data.set("findings", list_of(verdict.findings, [](const Finding& finding) {
                     Data item{"label", text_data(finding.label)};
                     item.set("text", text_data(finding.text));
                     return item;
                 }));
        return {"verdict", data};
    }

    static Data part_data(const std::vector<KeyFigure>& figures) {
        const Data tiles = list_of(figures, [](const KeyFigure& figure) {
            Data data{"name", text_data(figure.name)};
            data.set("value", text_data(figure.value));
            data.set("detail", text_data(figure.detail));
            data.set("origin", text_data(figure.origin));
            return data;
        });
        return {"key_figures", Data{"tiles", tiles}};
    }

    Data part_data(const Figure& figure) {
        constexpr std::array kClasses{"quarter", "half", "full"};
        if (page_.plots.size() == kMaxFigures) {
            return part_data(Paragraph{Paragraph::Role::note, "Left out, for length: " + figure.caption});
        }
        std::string name = figure.name.empty() ? "plot" : figure.name;
        for (int copy = 2; !names_.insert(name).second; ++copy)
            name = fmt::format("{}-{}", figure.name.empty() ? "plot" : figure.name, copy);

        Data data{"caption", text_data(figure.caption)};
        try {
            const std::string svg = figure.draw(name + "-");
            page_.plots.push_back({name, svg_file(name, figure.caption, svg), figure.csv});
            data.set("svg", svg);
        } catch (const Failure& failure) {
            if (page_.warning.empty())
                page_.warning = std::string{"the report lacks plots: "} + failure.what();
            return {};
        }
        data.set("note", text_data(figure.note));
        data.set("width", kClasses.at(static_cast<std::size_t>(figure.width)));
        data.set("file", fmt::format("{}/{}", plot_folder_, name));
        return {"figure", data};
    }

    std::string plot_folder_;
    ReportPage page_;
    std::set<std::string> names_;
    int sections_ = 0;
};
}  // namespace

ReportPage render_page(const std::string& title, std::vector<ReportSection> sections,
                       const std::string& plot_folder) {
    return PageBuilder{plot_folder}.render(title, std::move(sections));
}

ReportPage render_report(const Summary& summary, const StoredDetails& details) {
    return render_page(summary.name, report_sections(summary, details), kPlotFolder);
}

}  // namespace anamo
