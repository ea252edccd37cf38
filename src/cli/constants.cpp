#include "cli/constants.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "text/definitions.hpp"
#include "text/values.hpp"

namespace driftwalk {

Constants parse_constants(const std::string& text) {
  Constants constants;
  for (const auto& [given, value] : parse_definitions(text, "--define", "depth=5")) {
    const std::string name = lower_case(given);
    if (is_reserved_name(name)) {
      throw InputError(fmt::format(
          "--define: formulas know {} already, and ignore case; choose another name, such as {}0",
          name, given));
    }
    if (!constants.emplace(name, parse_real(value, "--define " + given)).second) {
      throw InputError(fmt::format(
          "--define: {} is there twice, and formulas ignore case; define it once", given));
    }
  }
  return constants;
}

Constants constants_in(const OptionValues& options) {
  return options.contains("define") ? parse_constants(options.at("define")) : Constants();
}

void set_constants(const Constants& constants, OptionValues& options) {
  Constants all = constants;
  all.merge(constants_in(options));
  std::string text;
  for (const auto& [name, value] : all)
    text += fmt::format("{}{}={}", text.empty() ? "" : ",", name, value);
  if (!text.empty()) options["define"] = text;
}

bool is_constant_in(const OptionValues& options, const std::string& name) {
  const auto uses = [&](const std::string& formula) {
    return std::ranges::count(free_names(formula), lower_case(name)) > 0;
  };
  return constants_in(options).contains(lower_case(name)) ||
         std::ranges::any_of(options, [&](const auto& given) {
           const Syntax syntax = option_named(given.first, given.first).syntax;
           if (syntax != Syntax::definitions)
             return syntax == Syntax::formula && uses(given.second);
           return std::ranges::any_of(parse_definitions(given.second, "--" + given.first, "a=1"),
                                      uses, &Definition::text);
         });
}

}  // namespace driftwalk
