#pragma once

// Which one-particle orbitals are occupied.

#include <array>
#include <string>
#include <vector>

#include "driftwalk/system.hpp"

namespace driftwalk {

using QuantumNumbers = std::array<int, 3>;

/// Beyond this, the scaled Hermite polynomials leave the range of a double.
inline constexpr int kMaxQuantumNumber = 150;

/// Atoms fill 1s, 2s, 2px, 2py and 2pz.
inline constexpr int kAtomOrbitals = 5;

/// A trap orbital's energy above the lowest one's, and whether two have the same.
double excitation(const System& system, const QuantumNumbers& n);
bool degenerate(const System& system, const QuantumNumbers& a, const QuantumNumbers& b);

/// Orbitals that the fuller spin needs: one for bosons.
int orbital_count(const System& system);

/// That of the ground state of an atom with so many electrons.
int hund_spin(int electrons);

/// The lowest `count` orbitals of a trap, by energy. Ties go to the lower degree, then to x.
std::vector<QuantumNumbers> trap_orbitals(const System& system, int count);

}  // namespace driftwalk
