#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "optimization/geometry.hpp"

namespace driftwalk {

/// A method proposes the next change of the parameters. The optimiser limits it and may undo it.
using Method = Eigen::VectorXd (*)(const Landscape&, const Geometry&, MethodMemory&);

Method method_named(const std::string& name);

inline Eigen::VectorXd to_eigen(const std::vector<double>& v) {
  return Eigen::Map<const Eigen::VectorXd>(v.data(), static_cast<Eigen::Index>(v.size()));
}
inline std::vector<double> from_eigen(const Eigen::VectorXd& v) { return {v.begin(), v.end()}; }

}  // namespace driftwalk
