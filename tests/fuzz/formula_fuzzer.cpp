// Any bytes give an InputError of one line, or a program that stays within its stack.

#include <cstdint>
#include <cstdlib>
#include <string>

#include "driftwalk/error.hpp"
#include "formula/formula.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace driftwalk;
  const int dim = static_cast<int>(1 + size % 3);
  try {
    const Formula formula(std::string(data, data + size), dim);
    int depth = 0;
    for (const Instruction& step : formula.program) {
      depth -= operands_of(step.operation);
      if (depth < 0 || ++depth > formula.stack_size) std::abort();
    }
    if (depth != 1) std::abort();
    find_pole(formula, dim, 10);
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find('\n') != std::string_view::npos) std::abort();
  }
  return 0;
}
