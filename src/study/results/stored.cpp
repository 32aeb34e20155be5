#include "study/results/stored.hpp"

#include <H5Cpp.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>

#include "core/error.hpp"
#include "study/results/results.hpp"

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

StoredDies read_dies(const H5::Group& rung) {
    const Matrix rates = read_matrix(rung, "rate_bit_per_s");
    const Matrix psnrs = read_matrix(rung, "psnr_db");
    require(!rates.values.empty() && psnrs.values.size() == rates.values.size(), "psnr_db");
    const auto by_die = [&](const std::string& name) {
        Matrix figure = read_matrix(rung, name);
        require(figure.values.size() == rates.rows, name);
        return std::move(figure.values);
    };
    StoredDies dies{std::vector<RdCurve>(rates.rows), by_die("bd_rate_percent"), by_die("bd_psnr_db"),
                    by_die("power_w")};
    for (std::size_t i = 0; i < rates.values.size(); ++i)
        dies.curves[i / rates.columns].push_back({rates.values[i], psnrs.values[i]});
    const hsize_t figures = rung.nameExists("segmentation") ? rung.openGroup("segmentation").getNumObjs() : 0;
    for (hsize_t i = 0; i < figures; ++i) {
        const std::string name = rung.openGroup("segmentation").getObjnameByIdx(i);
        dies.segmentation[name] = by_die("segmentation/" + name);
    }
    return dies;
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

Exhibit read_exhibit(const H5::Group& group) {
    Exhibit exhibit;
    exhibit.point = read_whole(group, "point");
    if (group.attrExists("die")) exhibit.die = read_whole(group, "die");
    exhibit.frame = read_whole(group, "frame");
    exhibit.qp = read_whole(group, "qp");
    exhibit.left = read_whole(group, "left");
    exhibit.top = read_whole(group, "top");
    exhibit.luma = read_plane(group, "luma");
    for (const NamedMask& each : kExhibitMasks) {
        if (!group.nameExists(each.name)) continue;
        const Plane mask = read_plane(group, each.name);
        require(mask.size() == exhibit.luma.size(), each.name);
        exhibit.masks.*each.mask = bright_pixels(mask);
    }
    exhibit.tested = read_vectors(group, "tested");
    exhibit.baseline = read_vectors(group, "baseline");
    if (group.nameExists("map")) exhibit.map = read_map(group.openGroup("map"));
    return exhibit;
}

StoredResults read_study(const H5::Group& root) {
    const H5::DataSet data = root.openDataSet("summary");
    require(data.getSpace().getSimpleExtentNpoints() == 1, "summary");
    std::string text;
    data.read(text, data.getStrType());
    StoredResults results{Json::parse(text), {}};
    const std::vector<Json>& points = results.summary["points"].items();
    require(!points.empty(), "summary");
    for (std::size_t p = 0; p < points.size(); ++p) {
        require(!points[p]["ladder"].items().empty(), "summary");
        std::vector<StoredDies>& clips = results.details.dies.emplace_back();
        for (std::size_t c = 0; c < points[p]["clips"].items().size(); ++c) {
            clips.push_back(read_dies(
                root.openGroup(fmt::format("points/{}/clips/{}/{}", p, c, points[p]["rung"].text()))));
        }
    }
    if (root.nameExists("exhibit")) results.details.exhibit = read_exhibit(root.openGroup("exhibit"));
    return results;
}
}  // namespace

StoredResults read_results_image(const std::string& image, const std::string& name) {
    const auto damaged = [&](const std::string& cause) {
        return InputError({name},
                          fmt::format("is damaged, or not from anamo ({}); run the study again", cause));
    };
    int format = 0;
    try {
        H5::Exception::dontPrint();
        const H5::FileAccPropList in_memory;
        in_memory.setCore(std::size_t{1} << 20, false);
        // HDF5 copies the image. It first looks for a file of this name, so it is one that cannot exist.
        H5Pset_file_image(in_memory.getId(), const_cast<char*>(image.data()), image.size());
        const H5::H5File file{"/dev/null/stored.h5", H5F_ACC_RDONLY, H5::FileCreatPropList::DEFAULT,
                              in_memory};
        const H5::Group root = file.openGroup("/");
        format = read_whole(root, "format");
        if (format < 1) throw H5::Exception{"", "it has no known format"};
        if (format <= kResultsFormat) return read_study(root);
    } catch (const H5::Exception& error) {
        throw damaged(error.getDetailMsg());
    } catch (const InputError& error) {
        throw damaged(std::string{"its summary "} + error.what());
    }
    throw InputError(
        {name},
        fmt::format("has format {}, from a newer anamo; this one reads up to format {}, so upgrade it",
                    format, kResultsFormat));
}

StoredResults read_results(const std::filesystem::path& file) {
    const std::ifstream stream{file, std::ios::binary};
    if (!stream) throw InputError({file.string()}, "cannot read: " + std::generic_category().message(errno));
    std::ostringstream bytes;
    bytes << stream.rdbuf();
    return read_results_image(std::move(bytes).str(), file.string());
}

}  // namespace anamo
