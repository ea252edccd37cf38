#pragma once

// The coefficients of a sum of determinants: that of a round dot's state, or of configurations.

#include <complex>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

bool has_determinant_sum(const Model& model, const TrialFunction& trial);

std::vector<std::string> weight_names(const Model& model, const TrialFunction& trial);

/// The sum as a combination of its products.
struct SumWeights {
  /// What a coefficient multiplies.
  struct Direction {
    const Expansion* products;
    bool is_imaginary;
  };

  SumWeights(const Model& model, const TrialFunction& trial);

  std::vector<std::complex<double>> of_products;
  std::vector<Direction> directions;  ///< in the order of weight_names()
};

/// The level of the configurations that the coefficients add to.
int level_of(const Model& model, const TrialFunction& trial);

/// Among weight_names(), those that a search holds, since Ψ's size and phase do not matter.
std::vector<std::size_t> held_weights(const Model& model, const TrialFunction& trial);

/// The same function, with coefficients that add to the system's own level.
TrialFunction on_own_level(const Model& model, TrialFunction trial);

}  // namespace driftwalk
