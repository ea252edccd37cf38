// driftwalk._core: what the package cannot get by running the program. Its callers check the
// arrays' shapes and values; driftwalk/_core.pyi has the types.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <bit>
#include <chrono>
#include <cstdint>

#include "arrays.hpp"
#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "stored_trial.hpp"

namespace driftwalk {
namespace {

namespace py = pybind11;

/// An array of doubles, which the caller has made. It comes by Python's buffer protocol, so that
/// one build suits every NumPy: before 2.12, pybind11/numpy.h misreads the structures of NumPy 2.
class Cells {
 public:
  enum Use { kRead, kWrite };

  Cells(const py::buffer& array, Use use) : buffer_(array.request(use == kWrite)) {
    if (buffer_.format != "d" || PyBuffer_IsContiguous(buffer_.view(), 'C') == 0 ||
        (buffer_.size > 0 && std::bit_cast<std::uintptr_t>(buffer_.ptr) % alignof(double) != 0))
      throw py::type_error("the array must hold aligned doubles in C order");
  }

  std::span<double> span() const {
    return {static_cast<double*>(buffer_.ptr), static_cast<std::size_t>(buffer_.size)};
  }

 private:
  py::buffer_info buffer_;
};

/// Lets Ctrl-C end a computation, during which other Python threads may run.
class Interruptible final : public Supervisor {
 public:
  std::uint64_t block_sweeps() const override { return 1; }

  void end_block(std::uint64_t /*sweeps*/, double /*progress*/) override {
    if (Clock::now() < next_look_) return;
    next_look_ = Clock::now() + std::chrono::milliseconds(50);
    const py::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point next_look_;
  py::gil_scoped_release released_;
};

const char* name_of(Syntax syntax) {
  switch (syntax) {
    case Syntax::flag:
      return "flag";
    case Syntax::path:
      return "path";
    case Syntax::word:
      return "word";
    case Syntax::count:
    case Syntax::integer:
    case Syntax::real:
      return "number";
    case Syntax::duration:
      return "duration";
    case Syntax::range:
      return "range";
    case Syntax::list:
      return "list";
    default:
      return "text";
  }
}

std::string describe_program() {
  Json commands;
  for (const CommandInfo& command : command_table()) {
    Json options = Json::array();
    for (const OptionInfo& option : option_table()) {
      if (!option.applies_to(command.name)) continue;
      options.push_back({{"name", option.name},
                         {"syntax", name_of(option.syntax)},
                         {"help", option.help},
                         {"words", option.words}});
    }
    commands.push_back({{"name", command.name},
                        {"argument", command.argument},
                        {"summary", command.summary},
                        {"options", options}});
  }
  return to_text(
      {{"version", DRIFTWALK_VERSION}, {"mpiexec", DRIFTWALK_MPIEXEC}, {"commands", commands}});
}

std::string analyze_series(const py::buffer& values, std::size_t chains, const py::buffer& weights,
                           std::optional<std::uint64_t> skip) {
  const Cells series(values, Cells::kRead), row_weights(weights, Cells::kRead);
  return to_text(analyze_array(series.span(), chains, row_weights.span(), skip));
}

void evaluate(const StoredTrial& trial, const py::buffer& positions, const py::buffer& log_psi,
              const py::buffer& phase, const py::buffer& energy, const py::buffer& gradient) {
  const Cells x(positions, Cells::kRead);
  const Cells logs(log_psi, Cells::kWrite), phases(phase, Cells::kWrite);
  const Cells energies(energy, Cells::kWrite), gradients(gradient, Cells::kWrite);
  Interruptible supervisor;
  trial.evaluate(x.span(), {logs.span(), phases.span(), energies.span(), gradients.span()},
                 supervisor);
}

bool sample(const StoredTrial& trial, const py::buffer& positions, std::uint64_t seed,
            std::uint64_t spacing) {
  const Cells x(positions, Cells::kWrite);
  Interruptible supervisor;
  return trial.sample(x.span(), seed, spacing, supervisor);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature
void translate_input_error(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetString(py::module_::import("driftwalk.errors").attr("InputError").ptr(), error.what());
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(translate_input_error);
  module.def("describe_program", describe_program);
  module.def("analyze", analyze_series);
  py::class_<StoredTrial>(module, "StoredTrial")
      .def(py::init([](const py::bytes& directory, const std::map<std::string, double>& values,
                       const std::vector<float>& weights) {
             return StoredTrial::of_result(std::string(directory), values, weights);
           }),
           py::arg("directory"), py::arg("parameters"), py::arg("weights") = std::vector<float>())
      .def("counts",
           [](const StoredTrial& trial) {
             return std::tuple(trial.system().particles, trial.system().dim, trial.system().up());
           })
      .def("evaluate", evaluate)
      .def("sample", sample);
}

}  // namespace driftwalk
