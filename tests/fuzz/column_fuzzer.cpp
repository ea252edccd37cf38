// Any bytes give finite values or an InputError. The first byte makes the ColumnChoice.

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "driftwalk/error.hpp"
#include "text/column.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  constexpr std::array kColumns = {"", "1", "2", "e"};
  const driftwalk::ColumnChoice choice{kColumns[data[0] % 4], data[0] / 4U % 2,
                                       data[0] / 8 % 2 == 0 ? "" : "w", data[0] / 16U % 3};
  std::istringstream stream(std::string(data + 1, data + size));
  std::uint64_t line = 0;
  try {
    driftwalk::read_column(stream, "fuzz", choice, [&](const driftwalk::TextSample& sample) {
      if (!std::isfinite(sample.value) || sample.weight < 0 || sample.line <= line) std::abort();
      line = sample.line;
    });
    if (line == 0) std::abort();
  } catch (const driftwalk::InputError& error) {
    if (!std::string_view(error.what()).starts_with("fuzz")) std::abort();
  }
  return 0;
}
