#include "study/results/hdf5_image.hpp"

#include <H5Cpp.h>

#include <cmath>
#include <functional>
#include <map>
#include <type_traits>

#include "study/motion/guide_figures.hpp"

namespace anamo {
namespace {
template <class T>
const H5::PredType& type_of() {
    if constexpr (std::is_same_v<T, std::uint8_t>) {
        return H5::PredType::NATIVE_UINT8;
    } else if constexpr (std::is_same_v<T, float>) {
        return H5::PredType::NATIVE_FLOAT;
    } else {
        static_assert(std::is_same_v<T, double> || std::is_same_v<T, std::int64_t>);
        return std::is_same_v<T, double> ? H5::PredType::NATIVE_DOUBLE : H5::PredType::NATIVE_INT64;
    }
}

H5::StrType text_type() {
    H5::StrType type{H5::PredType::C_S1, H5T_VARIABLE};
    type.setCset(H5T_CSET_UTF8);
    return type;
}

/// Without time stamps, equal results are equal files.
H5::DSetCreatPropList timeless() {
    H5::DSetCreatPropList properties;
    H5Pset_obj_track_times(properties.getId(), false);
    return properties;
}

void set_attribute(const H5::Group& group, const std::string& name, const Json& value) {
    const auto write = [&](auto number) {
        const H5::PredType& type = type_of<decltype(number)>();
        group.createAttribute(name, type, H5::DataSpace{}).write(type, &number);
    };
    if (value.kind() == Json::Kind::text) {
        // The round trip replaces what is not UTF-8, as in a file's name.
        group.createAttribute(name, text_type(), H5::DataSpace{})
            .write(text_type(), Json::parse(value.dump()).text());
    } else if (value.kind() == Json::Kind::number) {
        write(value.number());
    } else if (!value.is_null()) {
        write(value.integer());
    }
}

void copy_attributes(const H5::Group& group, const Json& object, const std::vector<std::string>& names) {
    for (const std::string& name : names) set_attribute(group, name, object[name]);
}

void write_text(const H5::Group& group, const std::string& name, const std::string& text) {
    group.createDataSet(name, text_type(), H5::DataSpace{}, timeless()).write(text, text_type());
}

template <class T>
void write_array(const H5::Group& group, const std::string& name, const std::vector<T>& values,
                 const std::vector<hsize_t>& shape) {
    const H5::DataSpace space{static_cast<int>(shape.size()), shape.data()};
    group.createDataSet(name, type_of<T>(), space, timeless()).write(values.data(), type_of<T>());
}

void write_curves(const H5::Group& group, const std::vector<Sample>& samples, Frequency frame_rate) {
    const auto write = [&](const char* name, auto figure) {
        std::vector<std::decay_t<std::invoke_result_t<decltype(figure), const CodedClip&>>> values;
        for (const Sample& sample : samples) {
            for (const CodedClip& coded : sample.pass.coded) values.push_back(std::invoke(figure, coded));
        }
        write_array(group, name, values, {samples.size(), samples.front().pass.coded.size()});
    };
    write("bits", &CodedClip::bits);
    write("payload_bits", &CodedClip::payload_bits);
    write("vector_bits", &CodedClip::vector_bits);
    write("psnr_db", &CodedClip::psnr_db);
    if (find_figure(samples.front().pass.segmentation, "shape_bit_per_s"))
        write("object_psnr_db",
              [](const CodedClip& coded) { return coded.object_psnr_db.value_or(std::nan("")); });
    write("rate_bit_per_s", [&](const CodedClip& coded) { return coded.bits_per_second(frame_rate); });
}

void write_stages(const H5::Group& group, const std::vector<Sample>& samples) {
    std::map<std::string, std::vector<double>> stages;
    for (std::size_t die = 0; die < samples.size(); ++die) {
        const std::optional<PowerBudget>& budget = samples[die].pass.power;
        if (!budget) return;
        for (const StagePower& line : budget->stages) {
            stages.try_emplace(line.stage, samples.size()).first->second[die] += line.power.si;
        }
    }
    const H5::Group by_stage = group.createGroup("stages_w");
    for (const auto& stage : stages) write_array(by_stage, stage.first, stage.second, {samples.size()});
}

void write_figures(const H5::Group& group, const std::vector<Sample>& samples,
                   ActivityFigures PassResult::*list) {
    std::map<std::string, std::vector<double>> figures;
    for (std::size_t die = 0; die < samples.size(); ++die) {
        for (const EngineFigure& figure : samples[die].pass.*list)
            figures.try_emplace(figure.name, samples.size(), std::nan("")).first->second[die] = figure.value;
    }
    for (const auto& figure : figures) write_array(group, figure.first, figure.second, {samples.size()});
}

void write_as_published(const H5::Group& group, const std::vector<Sample>& samples) {
    std::vector<double> watts;
    for (const Sample& sample : samples) {
        const std::optional<PowerBudget>& budget = sample.pass.power;
        if (budget && budget->normalization) watts.push_back(budget->normalization->as_published.si);
    }
    if (!watts.empty()) write_array(group, "as_published_w", watts, {watts.size()});
}

void write_rung(const H5::Group& group, const std::vector<Sample>& samples, Frequency frame_rate) {
    write_curves(group, samples, frame_rate);
    for (const Metric& metric : kMetrics) {
        std::vector<double> values;
        values.reserve(samples.size());
        for (const Sample& sample : samples) values.push_back((sample.*metric.value).value_or(std::nan("")));
        write_array(group, metric.name, values, {values.size()});
    }
    write_stages(group, samples);
    write_figures(group.createGroup("activity"), samples, &PassResult::activity);
    write_as_published(group, samples);
    if (!samples.front().pass.segmentation.empty())
        write_figures(group.createGroup("segmentation"), samples, &PassResult::segmentation);
}

void write_point(const H5::Group& group, const PointResult& result, const Json& summary) {
    copy_attributes(group, summary, {"label", "rung", "model_hash"});
    set_attribute(group, "seed", result.point.seed);
    write_text(group, "settings", summary["settings"].dump());
    const std::vector<std::int64_t> qp{result.point.encoder.qp.begin(), result.point.encoder.qp.end()};
    write_array(group, "qp", qp, {qp.size()});
    const H5::Group clips = group.createGroup("clips");
    for (std::size_t c = 0; c < result.clips.size(); ++c) {
        const H5::Group clip = clips.createGroup(std::to_string(c));
        copy_attributes(clip, summary["clips"][c],
                        {"name", "sha256", "synthetic", "width", "height", "frames", "frame_rate_hz"});
        for (const Rung& rung : result.ladder) {
            const H5::Group first = clip.createGroup(rung.name);
            write_rung(first, rung.samples[c], result.clips[c].frame_rate);
            for (std::size_t k = 1; k < rung.samples.size() / result.clips.size(); ++k) {
                const H5::Group other = first.createGroup("condition_" + std::to_string(k));
                copy_attributes(other, summary["conditions"][k],
                                {"label", "corner", "temperature_k", "supply_v"});
                write_rung(other, rung.samples[k * result.clips.size() + c], result.clips[c].frame_rate);
            }
        }
    }
}

void write_vectors(const H5::Group& group, const char* name, const std::vector<PlacedVector>& vectors) {
    std::vector<double> table;
    for (const PlacedVector& v : vectors)
        table.insert(table.end(),
                     {1.0 * v.x, 1.0 * v.y, 1.0 * v.width, 1.0 * v.height, v.dx, v.dy, 1.0 * v.reference});
    write_array(group, name, table, {vectors.size(), 7});
}

void write_plane(const H5::Group& group, const char* name, const Plane& plane) {
    write_array(group, name, std::vector(plane.row(0), plane.row(plane.height())),
                {static_cast<hsize_t>(plane.height()), static_cast<hsize_t>(plane.width())});
}

void write_exhibit(const H5::Group& group, const Exhibit& exhibit) {
    Json facts;
    facts.set("point", exhibit.point)
        .set("die", exhibit.die)
        .set("frame", exhibit.frame)
        .set("qp", exhibit.qp);
    copy_attributes(group, facts.set("left", exhibit.left).set("top", exhibit.top), facts.names());
    write_plane(group, "luma", exhibit.luma);
    for (const NamedMask& each : kExhibitMasks) {
        if (const auto& mask = exhibit.masks.*each.mask) write_plane(group, each.name, to_plane(*mask));
    }
    write_vectors(group, "tested", exhibit.tested);
    write_vectors(group, "baseline", exhibit.baseline);
    if (!exhibit.map) return;
    const ErrorMap& map = *exhibit.map;
    const H5::Group cells = group.createGroup("map");
    Json route;
    route.set("dx", map.displacement.x).set("dy", map.displacement.y).set("hops", map.hops);
    copy_attributes(cells, route.set("nominal_codes", map.nominal_codes).set("step", map.step),
                    route.names());
    write_array(cells, "error_codes", map.error_codes,
                {static_cast<hsize_t>(map.rows()), static_cast<hsize_t>(map.columns)});
}

void write_study(const H5::Group& root, const StudyResult& study, const StudySource& source,
                 const Json& summary) {
    set_attribute(root, "format", kResultsFormat);
    set_attribute(root, "seed", study.points.front().point.seed);
    copy_attributes(root, summary["study"], {"name", "inputs_hash", "models_hash"});
    write_text(root, "study", source.text);
    write_text(root, "overrides", summary["study"]["overrides"].dump());
    write_text(root, "summary", summary.dump());
    copy_attributes(root.createGroup("versions"), summary["versions"], summary["versions"].names());
    const H5::Group points = root.createGroup("points");
    for (std::size_t p = 0; p < study.points.size(); ++p) {
        write_point(points.createGroup(std::to_string(p)), study.points[p], summary["points"][p]);
    }
}
}  // namespace

std::string hdf5_image(const StudyResult& study, const StudySource& source, const Json& summary,
                       const std::optional<Exhibit>& exhibit) {
    try {
        H5::Exception::dontPrint();
        const H5::FileAccPropList in_memory;
        in_memory.setCore(std::size_t{1} << 20, false);
        // HDF5 first looks for a file of this name, so it is one that cannot exist.
        const H5::H5File file{"/dev/null/results.h5", H5F_ACC_TRUNC, H5::FileCreatPropList::DEFAULT,
                              in_memory};
        write_study(file.openGroup("/"), study, source, summary);
        if (exhibit) write_exhibit(file.createGroup("exhibit"), *exhibit);
        file.flush(H5F_SCOPE_GLOBAL);
        const ssize_t size = H5Fget_file_image(file.getId(), nullptr, 0);
        std::string image(size > 0 ? size : 0, '\0');
        if (size <= 0 || H5Fget_file_image(file.getId(), image.data(), image.size()) != size) {
            throw Failure("cannot build results.h5: HDF5 gives no image of it");
        }
        return image;
    } catch (const H5::Exception& error) {
        throw Failure("cannot build results.h5: " + error.getFuncName() + ": " + error.getDetailMsg());
    }
}

}  // namespace anamo
