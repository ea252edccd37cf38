#pragma once

// Functions that span the natural orbitals of a cloud, and a distribution of places that covers
// them.

#include <random>
#include <span>
#include <vector>

#include "driftwalk/chains.hpp"
#include "estimators/wave_basis.hpp"
#include "model/model.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

/// What the chains of a run show of their cloud.
struct CloudShape {
  double kinetic = 0;           ///< 0 if it is not known
  std::vector<double> moments;  ///< for each well: the particles in it, their Σx and their Σx²

  static CloudShape of(const Model& model, double kinetic, std::span<const ChainGroup> groups,
                       const SumOverRanks& sum_over_ranks);

  template <class Visit>
  void fields(Visit& visit) {
    visit("kinetic", kinetic);
    visit("moments", moments);
  }
};

/// Oscillator functions: one set of a single size in each well, or sets of many sizes around each
/// nucleus. They are normalised, and need not be orthogonal. In a periodic box they are waves.
class CloudBasis {
 public:
  CloudBasis(const Model& model, const CloudShape& shape);

  /// About what size() will be.
  static int usual_size(const Model& model);

  int size() const { return size_; }
  const std::optional<WaveBasis>& waves() const { return waves_; }
  void evaluate(const Place& x, std::span<double> values) const;
  /// As [a · size + b].
  std::vector<double> overlaps() const;

  Place draw(std::mt19937_64& generator) const;
  /// The density of those draws.
  double probability(const Place& x) const;

  /// Hardly any two places in the cloud are farther apart.
  double diameter() const { return diameter_; }
  /// The root mean square of a particle's momentum.
  double momentum() const { return momentum_; }

 private:
  using Quanta = std::array<int, 3>;

  struct Shell {
    Place centre;
    Place lengths;
    std::vector<Quanta> functions;
    Quanta highest{};
  };
  struct Gaussian {
    Place centre;
    Place deviations;
    double weight;
  };

  void add_wells(const Model& model, const CloudShape& shape);
  void add_nuclei(const Model& model, const CloudShape& shape);
  const Shell& add_shell(const Place& centre, const Place& lengths, std::vector<Quanta> functions);

  int dim_;
  int size_ = 0;
  std::optional<WaveBasis> waves_;
  std::vector<Shell> shells_;
  std::vector<Gaussian> mixture_;
  double diameter_ = 0;
  double momentum_ = 0;
};

}  // namespace driftwalk
