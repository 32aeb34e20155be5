#include "python/estimator.hpp"

#include <pybind11/stl.h>

#include <tuple>
#include <utility>

namespace anamo {
namespace py = pybind11;

namespace {
/// A copy, since Python may keep it for longer than the frame lasts.
py::bytes pixels_of(const v1::Luma& luma) {
    return {reinterpret_cast<const char*>(luma.pixels), static_cast<std::size_t>(luma.width) * luma.height};
}

class PythonEstimator final : public v1::MotionEstimator {
public:
    explicit PythonEstimator(py::object search) : search_{search.release()} {}
    ~PythonEstimator() override {
        const PyGILState_STATE state = PyGILState_Ensure();
        Py_DECREF(search_.ptr());
        PyGILState_Release(state);
    }
    PythonEstimator(const PythonEstimator&) = delete;
    PythonEstimator& operator=(const PythonEstimator&) = delete;

    std::vector<v1::BlockVector> estimate(const v1::FrameToSearch& frame, v1::Work& work) override {
        const py::gil_scoped_acquire gil;
        py::list blocks;
        for (const v1::BlockPosition block : frame.blocks) blocks.append(py::make_tuple(block.x, block.y));
        const py::tuple answer = search_(frame.index, frame.current.width, pixels_of(frame.current),
                                         pixels_of(frame.reference), blocks);
        std::vector<v1::BlockVector> vectors;
        for (const auto& vector : answer[0].cast<std::vector<std::pair<double, double>>>())
            vectors.push_back({vector.first, vector.second});
        work.block_costs += answer[1].cast<std::int64_t>();
        work.pixel_operations += answer[2].cast<std::int64_t>();
        return vectors;
    }

private:
    py::handle search_;  ///< Owned. A py::object would be released without the GIL.
};
}  // namespace

v1::EstimatorFactory python_estimators(py::function start_pass) {
    // Never released, since the list of engines outlives the interpreter.
    return [start = start_pass.release()](const v1::SearchSetup& setup) {
        const py::gil_scoped_acquire gil;
        return std::make_unique<PythonEstimator>(
            start(setup.block, setup.range, setup.step, setup.criterion, setup.parameters));
    };
}

}  // namespace anamo
