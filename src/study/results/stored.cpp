#include "study/results/stored.hpp"

#include <H5Cpp.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <memory>
#include <system_error>

#include "core/error.hpp"
#include "study/results/hdf5_writer.hpp"
#include "study/results/stored_limits.hpp"
#include "study/results/summary_json.hpp"

namespace anamo {
namespace {
/// Far more than a study writes, and little enough to allocate.
constexpr hssize_t kMaxValues = hssize_t{1} << 28;

void require(bool sound, const std::string& what) {
    if (!sound) throw H5::Exception{"", what + " has the wrong size"};
}

struct Matrix {
    std::vector<double> values;
    std::size_t rows = 0;
    std::size_t columns = 1;
};

Matrix read_matrix(const H5::Group& group, const std::string& name) {
    const H5::DataSet data = group.openDataSet(name);
    const H5::DataSpace space = data.getSpace();
    require(space.getSimpleExtentNdims() <= 2 && space.getSimpleExtentNpoints() <= kMaxValues, name);
    std::array<hsize_t, 2> shape{1, 1};
    space.getSimpleExtentDims(shape.data());
    Matrix matrix{std::vector<double>(space.getSimpleExtentNpoints()), shape[0], shape[1]};
    if (!matrix.values.empty()) data.read(matrix.values.data(), H5::PredType::NATIVE_DOUBLE);
    return matrix;
}

double read_number(const H5::H5Object& object, const char* name) {
    const H5::Attribute attribute = object.openAttribute(name);
    require(attribute.getSpace().getSimpleExtentNpoints() == 1, name);
    double value = 0;
    attribute.read(H5::PredType::NATIVE_DOUBLE, &value);
    return value;
}

int read_whole(const H5::H5Object& object, const char* name) {
    const double value = read_number(object, name);
    require(value >= -1e9 && value <= 1e9, name);
    return static_cast<int>(value);
}

std::vector<double> read_by_die(const H5::Group& rung, const std::string& name, std::size_t dies) {
    const std::string table = name.substr(0, name.find('/'));
    if (!rung.nameExists(table) || !rung.nameExists(name)) return {};
    Matrix figure = read_matrix(rung, name);
    require(figure.values.size() == dies, name);
    return std::move(figure.values);
}

std::vector<RdCurve> read_curves(const H5::Group& rung, std::size_t dies) {
    const Matrix rates = read_matrix(rung, "rate_bit_per_s");
    const Matrix psnrs = read_matrix(rung, "psnr_db");
    require(rates.rows == dies && psnrs.values.size() == rates.values.size(), "psnr_db");
    std::vector<RdCurve> curves(dies, RdCurve(rates.columns));
    for (std::size_t i = 0; i < rates.values.size(); ++i)
        curves[i / rates.columns][i % rates.columns] = {rates.values[i], psnrs.values[i]};
    return curves;
}

std::vector<PlacedVector> read_vectors(const H5::Group& group, const char* name) {
    const Matrix table = read_matrix(group, name);
    require(table.columns == 7, name);
    std::vector<PlacedVector> vectors;
    for (std::size_t at = 0; at < table.values.size(); at += table.columns) {
        const auto whole = [&](std::size_t column) { return static_cast<int>(table.values[at + column]); };
        vectors.push_back(
            {whole(0), whole(1), whole(2), whole(3), table.values[at + 4], table.values[at + 5], whole(6)});
    }
    return vectors;
}

ErrorMap read_map(const H5::Group& group) {
    const Matrix errors = read_matrix(group, "error_codes");
    ErrorMap map{{read_whole(group, "dx"), read_whole(group, "dy")},
                 read_whole(group, "hops"),
                 read_number(group, "nominal_codes"),
                 read_whole(group, "step"),
                 static_cast<int>(errors.columns),
                 {errors.values.begin(), errors.values.end()}};
    require(!errors.values.empty() && map.step >= 1, "error_codes");
    return map;
}

Plane read_plane(const H5::Group& group, const char* name) {
    const Matrix samples = read_matrix(group, name);
    require(!samples.values.empty(), name);
    Plane plane{{static_cast<int>(samples.columns), static_cast<int>(samples.rows)}};
    std::transform(samples.values.begin(), samples.values.end(), plane.row(0),
                   [](double sample) { return static_cast<std::uint8_t>(sample); });
    return plane;
}

SampleFrame read_sample_frame(const H5::Group& group) {
    SampleFrame sample;
    sample.point = read_whole(group, "point");
    if (group.attrExists("die")) sample.die = read_whole(group, "die");
    sample.frame = read_whole(group, "frame");
    sample.qp = read_whole(group, "qp");
    sample.left = read_whole(group, "left");
    sample.top = read_whole(group, "top");
    sample.luma = read_plane(group, "luma");
    for (const NamedMask& each : kSampleMasks) {
        if (!group.nameExists(each.name)) continue;
        const Plane mask = read_plane(group, each.name);
        require(mask.size() == sample.luma.size(), each.name);
        sample.masks.*each.mask = bright_pixels(mask);
    }
    for (const auto& [name, plane] :
         {std::pair{"output", &sample.output}, {"ideal_output", &sample.ideal_output}}) {
        if (group.nameExists(name))
            require(plane->emplace(read_plane(group, name)).size() == sample.luma.size(), name);
    }
    sample.tested = read_vectors(group, "tested");
    sample.baseline = read_vectors(group, "baseline");
    if (group.nameExists("map")) sample.map = read_map(group.openGroup("map"));
    return sample;
}

Summary read_summary(const H5::Group& root) {
    const H5::DataSet data = root.openDataSet("summary");
    require(data.getSpace().getSimpleExtentNpoints() == 1, "summary");
    std::string text;
    data.read(text, data.getStrType());
    Summary summary = summary_from_json(Json::parse(text));
    const auto is_whole = [](const PointSummary& point) {
        const auto has_site = [&](const LimitResult& each) {
            return each.site.clip < point.clips.size() &&
                   each.site.condition < std::max<std::size_t>(point.conditions.size(), 1);
        };
        return !point.clips.empty() && point.ladder.empty() != point.error.empty() &&
               std::ranges::all_of(point.limits, has_site);
    };
    require(std::ranges::all_of(summary.points, is_whole) && !summary.finished().points.empty(), "summary");
    return summary;
}

/// An open results.h5, whose faults are InputErrors that name it.
class StoredFile {
public:
    explicit StoredFile(const std::filesystem::path& file) : name_{file.string()} {
        std::ifstream stream{file, std::ios::binary};
        if (!stream) throw InputError({name_}, "cannot read: " + std::generic_category().message(errno));
        std::string start(kChecksumBlockBytes, '\0');
        stream.read(start.data(), std::ssize(start));
        // Release 0.1.0 wrote no checksum, so its files start with HDF5's signature.
        const bool intact = start.starts_with("\x89HDF\r\n\x1a\n") || start == checksum_block(file);
        const int format = guarded([&] {
            H5::Exception::dontPrint();
            const H5::FileAccPropList access;
            H5Pset_file_locking(access.getId(), false, true);
            root_ = H5::H5File{name_, H5F_ACC_RDONLY, H5::FileCreatPropList::DEFAULT, access}.openGroup("/");
            return read_whole(root_, "format");
        });
        if (format > kResultsFormat) {
            throw InputError(
                {name_},
                fmt::format(
                    "has format {}, from a newer anamo; this one reads up to format {}, so upgrade it",
                    format, kResultsFormat));
        }
        if (!intact) throw damaged("it does not match its checksum");
        if (format < 1) throw damaged("it has no known format");
    }

    template <class Read>
    auto guarded(const Read& read) const -> decltype(read()) {
        try {
            return read();
        } catch (const H5::Exception& error) {
            throw damaged(error.getDetailMsg());
        } catch (const InputError& error) {
            throw damaged(std::string{"its summary "} + error.what());
        }
    }

    const H5::Group& root() const { return root_; }
    /// A rung with no circuit is stored once for all conditions.
    H5::Group rung_at(const PointSummary& point, const RungSummary& rung, Site site) const {
        const H5::Group first =
            root_.openGroup(fmt::format("points/{}/clips/{}/{}", point.number, site.clip, rung.name));
        const std::string other = fmt::format("condition_{}", site.condition);
        return first.nameExists(other) ? first.openGroup(other) : first;
    }
    H5::Group last_rung(const PointSummary& point, std::size_t clip) const {
        return rung_at(point, point.ladder.back(), {0, clip});
    }

private:
    InputError damaged(const std::string& cause) const {
        return {{name_}, fmt::format("is damaged, or not from anamo ({}); run the study again", cause)};
    }

    std::string name_;
    H5::Group root_;
};
}  // namespace

StoredResults read_results(const std::filesystem::path& path) {
    const auto file = std::make_shared<const StoredFile>(path);
    StoredResults results{file->guarded([&] { return read_summary(file->root()); }), {}};
    results.details.values = [file](const PointSummary& point, std::size_t clip, std::string_view name) {
        return file->guarded(
            [&] { return read_by_die(file->last_rung(point, clip), std::string{name}, point.dies); });
    };
    results.details.curves = [file](const PointSummary& point, std::size_t clip) {
        return file->guarded([&] { return read_curves(file->last_rung(point, clip), point.dies); });
    };
    results.details.values_at = [file](const PointSummary& point, const RungSummary& rung, Site site,
                                       const Measure& measure) {
        return file->guarded([&] {
            return read_by_die(file->rung_at(point, rung, site), std::string{measure.name}, rung.dies);
        });
    };
    for (PointSummary& point : results.summary.points) {
        if (point.error.empty() && point.limits.empty())
            point.limits = limits_from_dies(point, results.details);
    }
    file->guarded([&] {
        if (file->root().nameExists("exhibit"))
            results.details.sample = read_sample_frame(file->root().openGroup("exhibit"));
    });
    return results;
}

StoredResults read_finished_study(const std::filesystem::path& folder) {
    if (std::error_code ignored; !std::filesystem::is_regular_file(folder / "results.h5", ignored)) {
        throw InputError(
            {folder.string()},
            "is no folder with a results.h5; give the --out folder of a study that has finished");
    }
    StoredResults stored = read_results(folder / "results.h5");
    add_recorded_checks(stored.summary);
    return stored;
}

}  // namespace anamo
