#pragma once

// What follows from the density of orbitals in a ProductBasis. Orbitals are columns over its
// products, each times the root of the number of particles in it.

#include <Eigen/Core>
#include <vector>

#include "orbitals/mean_field/product_basis.hpp"

namespace driftwalk {

/// Its centre and its two widths.
Cloud cloud_in(const ProductBasis& basis, const Eigen::MatrixXd& orbitals);

/// As MeanField::places. Each well gets them in proportion to its population.
std::vector<Place> places_in(const ProductBasis& basis, const Eigen::MatrixXd& orbitals,
                             std::span<const WellSite> wells, const Eigen::VectorXd& populations);

}  // namespace driftwalk
