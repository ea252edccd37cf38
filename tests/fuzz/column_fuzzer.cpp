// Any bytes give finite values or an InputError. The first byte picks the column and rows to skip.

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
  const driftwalk::ColumnChoice choice{kColumns[data[0] % 4], data[0] / 4U % 2};
  std::istringstream stream(std::string(data + 1, data + size));
  std::size_t count = 0;
  try {
    driftwalk::read_column(stream, "fuzz", choice, [&](double value) {
      if (!std::isfinite(value)) std::abort();
      ++count;
    });
    if (count == 0) std::abort();
  } catch (const driftwalk::InputError& error) {
    if (!std::string_view(error.what()).starts_with("fuzz")) std::abort();
  }
  return 0;
}
