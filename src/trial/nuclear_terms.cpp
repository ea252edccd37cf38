#include "trial/nuclear_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace driftwalk {

double nuclear_length(int charge) { return 1.6 * std::pow(charge, -0.4); }

int highest_charge(const std::vector<Nucleus>& nuclei) {
  return std::ranges::max(nuclei, {}, &Nucleus::charge).charge;
}

std::vector<NuclearTerm> nuclear_terms(const Model& model, const TrialFunction& trial) {
  if (!trial.many_body) return {};
  std::set<int> charges;
  for (const Nucleus& nucleus : model.nuclei()) charges.insert(nucleus.charge);
  const bool has_unlike = model.up() > 0 && model.down() > 0;
  std::vector<NuclearTerm> terms;
  const auto add = [&](bool like, int charge, int k, int l, int m) {
    if (k == 1 || l == 1 || m == 1 || k + l == 0 || k + l + m > (like ? 6 : 8)) return;
    if (l == 0 && charge != *charges.rbegin()) return;  // it is the same for all nuclei
    if (k + m == 0 && like && model.spin == 0) return;  // and this for both kinds of pair
    terms.push_back({fmt::format("u_{}{}{}_{}_z{}", k, l, m, like ? "like" : "unlike", charge),
                     like, charge, k, l, m});
  };
  for (const bool like : {false, true}) {
    if (like ? std::max(model.up(), model.down()) < 2 : !has_unlike) continue;
    for (const int charge : charges) {
      for (int k = 0; k <= kHighestNuclearPower; ++k) {
        for (int l = 0; l <= kHighestNuclearPower; ++l) {
          for (int m = 0; m <= l; ++m) add(like, charge, k, l, m);
        }
      }
    }
  }
  return terms;
}

}  // namespace driftwalk
