#pragma once

// The options that give another one in meV, nm or tesla.

#include <array>
#include <string>
#include <string_view>

#include "drivers/settings.hpp"

namespace driftwalk {

struct Twin {
  const char* plain;
  const char* laboratory;
  std::string_view unit;                 ///< in lower case
  double (Material::*per_unit)() const;  ///< of the program's
};

inline constexpr std::array<Twin, 8> kTwins{
    {{"omega", "omega-mev", "mev", &Material::energy_in_mev},
     {"omega-y", "omega-y-mev", "mev", &Material::energy_in_mev},
     {"omega-z", "omega-z-mev", "mev", &Material::energy_in_mev},
     {"distance", "distance-nm", "nm", &Material::length_in_nm},
     {"cell", "cell-nm", "nm", &Material::length_in_nm},
     {"detuning", "detuning-mev", "mev", &Material::energy_in_mev},
     {"potential", "potential-mev", "mev", &Material::energy_in_mev},
     {"field", "field-tesla", "t", &Material::field_in_tesla}}};

/// Of an option in the program's units; null if it has none.
inline const Twin* twin_of(std::string_view plain) {
  for (const Twin& twin : kTwins) {
    if (twin.plain == plain) return &twin;
  }
  return nullptr;
}

/// The name of an option in the program's units.
inline std::string plain_name(const std::string& name) {
  for (const Twin& twin : kTwins) {
    if (twin.laboratory == name) return twin.plain;
  }
  return name;
}

/// Drops the `stored` options that the `given` ones state in the other units.
inline void drop_twins(const OptionValues& given, OptionValues& stored) {
  for (const Twin& twin : kTwins) {
    if (given.contains(twin.plain)) stored.erase(twin.laboratory);
    if (given.contains(twin.laboratory)) stored.erase(twin.plain);
  }
}

}  // namespace driftwalk
