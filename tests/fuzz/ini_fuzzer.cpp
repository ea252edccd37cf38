// Any bytes give entries or an InputError, and every value that is read can be written back.

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "driftwalk/error.hpp"
#include "text/ini_file.hpp"
#include "text/suggest.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

template <class Action>
void unless_refused(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    require(std::string_view(error.what()).find('\n') == std::string_view::npos);
  }
}

void check_parsers(std::string_view text) {
  unless_refused([&] { require(std::isfinite(parse_real(text, "x"))); });
  unless_refused(
      [&] { require(static_cast<double>(parse_count(text, "x")) == parse_real(text, "x")); });
  unless_refused(
      [&] { require(static_cast<double>(parse_integer(text, "x")) == parse_real(text, "x")); });
  unless_refused([&] { require(parse_duration(text, "x") >= 0); });
  unless_refused([&] { parse_flag(text, "x"); });
}

void check_file(const std::string& bytes) {
  std::istringstream stream(bytes);
  std::vector<IniEntry> entries;
  unless_refused([&] { entries = read_ini(stream, "fuzz"); });
  for (const IniEntry& entry : entries) {
    std::istringstream written("key = " + ini_value(entry.value));
    require(read_ini(written, "written").at(0).value == entry.value);
    nearest_name(entry.key, {"steps", "omega"});
    check_parsers(entry.value);
  }
}

}  // namespace
}  // namespace driftwalk

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  driftwalk::check_parsers(bytes);
  driftwalk::check_file(bytes);
  return 0;
}
