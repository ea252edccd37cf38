#pragma once

#include <optional>
#include <string>

#include "model/model.hpp"

namespace driftwalk {

/// A kind of trial function, apart from any system. What it leaves open is the system's default.
struct TrialForm {
  bool is_best = false;
  std::optional<std::string> jastrow{};
  std::optional<bool> many_body{};
  std::optional<bool> backflow{};
  std::optional<bool> pairing{};
  std::optional<std::string> orbitals{};
  bool has_network = false;  ///< on top of the rest, unless that is exact

  /// With its default parameters.
  TrialFunction start_for(const Model& model) const;
};

}  // namespace driftwalk
