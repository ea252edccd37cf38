#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "model/cloud.hpp"
#include "wavefunction/orbitals/circular_orbitals.hpp"
#include "wavefunction/orbitals/expanded_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The orbitals of each determinant in a sum, at positions in units of `length`. Those of
/// configurations are costly, and many determinants share them, so each is evaluated once.
template <int Dim>
class SumOrbitals {
 public:
  using Set = OrbitalSet<ComplexPoint<Dim>>;

  struct Determinant {
    std::unique_ptr<Set> orbitals;
    int size;
  };

  SumOrbitals(const Model& model, double length) : q_(model.particles), orders_(model.particles) {
    if (has_configurations(model)) {
      take_configurations(model, length);
    } else if constexpr (Dim == 2) {
      const double scale = length * std::sqrt(model.frequency(0)) / swelling(model);
      const int quanta = least_quanta(without_vortices(model));
      const double size = std::exp(-0.5 * (1 + 1.0 * quanta / model.particles));
      for (int spin = 0; spin < 2; ++spin) {
        for (const DotState::Determinant& filled : model.dot_state().determinants[spin])
          add(spin, new CircularOrbitals(filled, scale, size), filled.size());
      }
    }
  }
  SumOrbitals(const SumOrbitals&) = delete;
  SumOrbitals& operator=(const SumOrbitals&) = delete;
  ~SumOrbitals() = default;

  const std::vector<Determinant>& of_spin(int spin) const { return determinants_[spin]; }

  /// Returns the positions that the determinants' orbitals must be asked for.
  const ComplexPoint<Dim>* place(const GroupPoint<Dim>* q) {
    for (std::size_t i = 0; i < q_.size(); ++i) {
      for (int d = 0; d < Dim; ++d) q_[i][d] = {q[i][d], 0};
      orders_[i] = -1;
    }
    return q_.data();
  }

 private:
  using Real = Complex::Part;

  class Chosen final : public Set {
   public:
    Chosen(SumOrbitals& all, const std::vector<int>& chosen) : all_(all), chosen_(chosen) {}

    void evaluate(const ComplexPoint<Dim>& q, int count, int lowest, int highest,
                  View<Complex> to) override {
      const View<Real> from = all_.partials(&q - all_.q_.data(), highest);
      for (int k = Partials<Dim>::start(lowest); k < Partials<Dim>::start(highest + 1); ++k) {
        for (int m = 0; m < count; ++m)
          to(k, m) = {from(k, 2 * chosen_[m]), from(k, 2 * chosen_[m] + 1)};
      }
    }

   private:
    SumOrbitals& all_;
    const std::vector<int>& chosen_;
  };

  void add(int spin, Set* orbitals, std::size_t size) {
    determinants_[spin].push_back({std::unique_ptr<Set>(orbitals), static_cast<int>(size)});
  }

  void take_configurations(const Model& model, double length) {
    const Configurations& sums = model.configurations();
    // Products of orbitals of about this size stay within the range of a double.
    const double unit = std::pow(model.length_scale(), Dim / 2.0);
    std::vector<Expansion> parts;
    for (const auto& orbital : sums.orbitals) {
      for (const Expansion& part : orbital) {
        for (Amplitude& amplitude : parts.emplace_back(part)) amplitude.value *= unit;
      }
    }
    parts_ = static_cast<int>(parts.size());
    shared_.reset(new ExpandedOrbitals<GroupPoint<Dim>>(model.mean_field(), parts, length));
    tables_.assign(q_.size(), Table<Real>(Partials<Dim>::kCount, parts_));
    for (int spin = 0; spin < 2; ++spin) {
      for (const std::vector<int>& filled : sums.determinants[spin])
        add(spin, new Chosen(*this, filled), filled.size());
    }
  }

  /// [partial][2 orbital + part] at particle i, up to this order.
  View<Real> partials(std::ptrdiff_t i, int highest) {
    if (orders_[i] < highest) {
      GroupPoint<Dim> x;
      for (int d = 0; d < Dim; ++d) x[d] = q_[i][d].re;
      shared_->evaluate(x, parts_, orders_[i] + 1, highest, tables_[i].view());
      orders_[i] = highest;
    }
    return tables_[i].view();
  }

  std::array<std::vector<Determinant>, 2> determinants_;
  Positions<ComplexPoint<Dim>> q_;
  std::unique_ptr<OrbitalSet<GroupPoint<Dim>>> shared_;
  int parts_ = 0;
  std::vector<Table<Real>> tables_;
  std::vector<int> orders_;  // up to which each particle's table is filled
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
