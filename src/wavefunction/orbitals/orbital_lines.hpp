#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <tuple>
#include <vector>

#include "orbitals/filling.hpp"

namespace driftwalk {

/// Product orbitals as lines along x, which lie in planes of equal z. A sum over them can then take
/// each factor of y and z out. With any orbital, all those with fewer quanta must be there.
struct OrbitalLines {
  explicit OrbitalLines(std::span<const QuantumNumbers> filled) : orbitals(filled.size()) {
    std::iota(orbitals.begin(), orbitals.end(), 0);
    std::ranges::sort(orbitals, {},
                      [&](int m) { return std::tuple(filled[m][2], filled[m][1], filled[m][0]); });
    for (const int m : orbitals) {
      if (filled[m][0] == 0 && filled[m][1] == 0) lines_of_planes.push_back(0);
      if (filled[m][0] == 0) {
        ++lines_of_planes.back();
        lengths.push_back(0);
      }
      ++lengths.back();
    }
  }

  std::vector<int> orbitals;  ///< plane by plane, and line by line
  std::vector<int> lengths;   ///< of the lines
  std::vector<int> lines_of_planes;
};

}  // namespace driftwalk
