// anamo._core, which anamo/_core.pyi describes. Paths and texts cross as bytes, since they need not be UTF-8.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <stdexcept>

#include "api/library.hpp"
#include "core/installation.hpp"
#include "python/call.hpp"
#include "python/commands.hpp"
#include "python/estimator.hpp"
#include "report/table.hpp"

namespace anamo {
namespace py = pybind11;

namespace {
using Assignments = std::vector<std::string>;

void raise_as(PyObject* type, const std::exception& error) {
    const py::object text = py::bytes{printable(error.what())}.attr("decode")("utf-8", "replace");
    PyErr_SetObject(type, text.ptr());
}

/// pybind11 translates whatever this does not catch.
void translate_error(std::exception_ptr fault) {
    try {
        std::rethrow_exception(std::move(fault));
    } catch (const py::builtin_exception&) {
        throw;
    } catch (const InputError& error) {
        raise_as(PyExc_ValueError, error);
    } catch (const std::runtime_error& error) {
        raise_as(PyExc_RuntimeError, error);
    } catch (const std::bad_alloc&) {
        PyErr_SetString(PyExc_MemoryError, "out of memory; try fewer jobs or a smaller video.scale");
    }
}

template <class Work>
auto without_gil(PythonCall& call, const std::string& file, const Assignments& assignments,
                 const Work& work) {
    const py::gil_scoped_release released;
    std::invoke_result_t<Work, StudyRequest, RunObserver&> result;
    call.run([&](RunObserver& observer) { result = work(read_request(file, assignments, {}), observer); });
    return result;
}

py::tuple as_tuple(const ResultTexts& texts) {
    return py::make_tuple(py::bytes{texts.summary_json}, py::bytes{texts.dies_csv});
}

py::tuple bound_run(PythonCall& call, const std::string& file, const Assignments& assignments,
                    const std::string& out) {
    return as_tuple(
        without_gil(call, file, assignments, [&](const StudyRequest& request, RunObserver& observer) {
            return run_for_python(request, out, observer);
        }));
}

py::tuple bound_load(const std::string& folder) { return as_tuple(load_for_python(folder)); }

py::bytes bound_cell(PythonCall& call, const std::string& file, const Assignments& assignments,
                     const std::string& role) {
    return without_gil(call, file, assignments, [&](const StudyRequest& request, RunObserver& observer) {
        return cell_for_python(request, role, observer);
    });
}

py::bytes bound_vectors(PythonCall& call, const std::string& file, const Assignments& assignments,
                        std::optional<std::int64_t> die, std::optional<std::int64_t> qp) {
    const std::vector<double> rows =
        without_gil(call, file, assignments, [&](const StudyRequest& request, RunObserver& observer) {
            return vectors_for_python(request, die, qp, observer);
        });
    return {reinterpret_cast<const char*>(rows.data()), rows.size() * sizeof(double)};
}

void bound_add_estimator(const std::string& name, py::function start_pass,
                         const std::map<std::string, double>& parameters) {
    const v1::EstimatorFactory make = python_estimators(std::move(start_pass));
    // It waits for any study that is still running, whose estimator may need the GIL.
    const py::gil_scoped_release released;
    add_or_replace_estimator(name, make, parameters);
}
}  // namespace

PYBIND11_MODULE(_core, module) {
    py::register_local_exception_translator(translate_error);
    module.attr("VERSION") = program_version();
    module.attr("INSTALLED_PROGRAM_FOLDER") = ANAMO_MODULE_TO_BIN;
    py::class_<PythonCall>(module, "Call")
        .def(py::init<std::string, int, bool>())
        .def("stop", &PythonCall::stop)
        .def("take_log", [](PythonCall& call) { return py::bytes{call.take_log()}; })
        .def("run", bound_run)
        .def("cell", bound_cell)
        .def("vectors", bound_vectors);
    module.def("load", bound_load);
    module.def("add_estimator", bound_add_estimator);
}

}  // namespace anamo
