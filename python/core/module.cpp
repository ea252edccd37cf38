// driftwalk._core: what the package cannot get by running the program. Its callers check the
// arrays' shapes and values; driftwalk/_core.pyi has the types.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "arrays.hpp"
#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "stored_trial.hpp"

namespace driftwalk {
namespace {

namespace py = pybind11;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

std::span<const double> cells_of(const Array& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}
std::span<double> room_in(Array& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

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

py::tuple evaluate(const StoredTrial& trial, const Array& positions) {
  const py::ssize_t count = positions.size() / static_cast<py::ssize_t>(trial.coordinates());
  Array log_psi(count), phase(count), energy(count), gradient(positions.size());
  const StoredTrial::Values values{room_in(log_psi), room_in(phase), room_in(energy),
                                   room_in(gradient)};
  {
    Interruptible supervisor;
    trial.evaluate(cells_of(positions), values, supervisor);
  }
  return py::make_tuple(log_psi, phase, energy, gradient);
}

bool sample(const StoredTrial& trial, Array positions, std::uint64_t seed, std::uint64_t spacing) {
  const std::span<double> room = room_in(positions);
  Interruptible supervisor;
  return trial.sample(room, seed, spacing, supervisor);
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
  module.def("analyze", [](const Array& values, std::size_t chains, const Array& weights,
                           std::optional<std::uint64_t> skip) {
    return to_text(analyze_array(cells_of(values), chains, cells_of(weights), skip));
  });
  py::class_<StoredTrial>(module, "StoredTrial")
      .def(py::init([](const py::bytes& directory, const std::map<std::string, double>& values) {
        return StoredTrial::of_result(std::string(directory), values);
      }))
      .def("counts",
           [](const StoredTrial& trial) {
             return std::tuple(trial.system().particles, trial.system().dim, trial.system().up());
           })
      .def("evaluate", evaluate)
      .def("sample", sample);
}

}  // namespace driftwalk
