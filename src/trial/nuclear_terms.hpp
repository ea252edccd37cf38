#pragma once

// The many-body Jastrow factor around nuclei (docs/trial-functions.md). With s = r_ij/(r_ij + b),
// and a_i = r/(r + b) for the distance r of electron i from a nucleus, each term is
//
//   Σ_pairs Σ_nuclei s^k (a_i^l a_j^m + a_i^m a_j^l)
//
// over like or unlike pairs and the nuclei of one charge. No power is 1, so no cusp changes. The
// form is that of Boys and Handy, as used by Schmidt and Moskowitz, J. Chem. Phys. 93, 4172.

#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

inline constexpr int kHighestNuclearPower = 6;

/// b: for a, that of the nucleus, and for s, that of the heaviest.
double nuclear_length(int charge);
int highest_charge(const std::vector<Nucleus>& nuclei);

struct NuclearTerm {
  std::string name;
  bool like;
  int charge;
  int k;
  int l;
  int m;
};

/// Those of --many-body, if the system has nuclei.
std::vector<NuclearTerm> nuclear_terms(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
