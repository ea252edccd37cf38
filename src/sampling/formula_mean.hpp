#pragma once

// The mean of a user's formula over the particles, or over the pairs, of each chain of a group.

#include <memory>
#include <span>
#include <string>

#include "driftwalk/lanes.hpp"
#include "formula/formula.hpp"
#include "system/cell.hpp"

namespace driftwalk {

class FormulaMean {
 public:
  virtual ~FormulaMean() = default;

  /// The positions are [particle · dim + axis].
  virtual Lanes over_particles(std::span<const Lanes> x, int dim) = 0;
  virtual Lanes over_pairs(std::span<const Lanes> x, int dim) = 0;
};

/// The cell is null in open space.
using FormulaMeanFactory = std::unique_ptr<FormulaMean>(const Formula&, const Cell*);

FormulaMeanFactory* formula_mean_factory(const std::string& instruction_set);

}  // namespace driftwalk
