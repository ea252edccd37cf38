#pragma once

#include <deque>
#include <memory>

#include "wavefunction/fermion/slater_determinant.hpp"
#include "wavefunction/periodic/bloch_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The real or the imaginary part of ln F, for an up and a down determinant of complex Bloch
/// orbitals. The two share their work, so the phase is evaluated after the modulus, at the same
/// positions.
template <int Dim>
class TwistedProduct final : public FermionPart<GroupPoint<Dim>> {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;

  /// Positions come in units of `length`.
  static Fermions<Point> both(const Model& model, double length) {
    const std::shared_ptr<Shared> shared(new Shared(model, length));
    Fermions<Point> parts;
    parts[0].reset(new TwistedProduct(shared, &Complex::re));
    parts[1].reset(new TwistedProduct(shared, &Complex::im));
    return parts;
  }

  const std::vector<Block>& blocks() const override { return all_->blocks; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    if (part_ == &Complex::re) all_->evaluate(q);
    Real value = 0;
    for (const Spin& spin : all_->spins)
      value += part_ == &Complex::re ? 0.5 * log(norm(spin.value)) : angle_of(spin.value);
    for (std::size_t i = 0; i < all_->q.size(); ++i) {
      for (int d = 0; d < Dim; ++d) g[i][d] = all_->g[i][d].*part_;
      if (part_ == &Complex::im) value += dot(q[i], Point::at(all_->twist));
    }
    return {value, 1};
  }

  void hessian(View<Real> to) override {
    const bool is_known = std::exchange(all_->has_hessian, true);
    for (Spin& spin : all_->spins) {
      if (!is_known) spin.determinant.hessian(spin.hessian.view());
      const int k = Dim * spin.block.first, size = Dim * spin.block.count;
      for (int r = 0; r < size; ++r) {
        for (int c = 0; c < size; ++c) to(k + r, k + c) = spin.hessian(r, c).*part_;
      }
    }
  }

  void differentiate(View<Real> metric, const Point* drift, Point* of_gradient,
                     std::vector<OwnTerm<Real>>& /*terms*/) override {
    for (Spin& spin : all_->spins) {
      const auto [first, count] = spin.block;
      Table<Complex> own_metric(Dim * count, Dim * count);
      Positions<ComplexPoint<Dim>> own_drift(count), result(count);
      for (int r = 0; r < Dim * count; ++r) {
        own_drift[r / Dim][r % Dim] = {drift[first + r / Dim][r % Dim], 0};
        for (int c = 0; c < Dim * count; ++c)
          own_metric(r, c) = {metric(Dim * first + r, Dim * first + c), 0};
      }
      spin.determinant.differentiate(own_metric.view(), own_drift.data(), result.data());
      for (int r = 0; r < Dim * count; ++r)
        of_gradient[first + r / Dim][r % Dim] = result[r / Dim][r % Dim].*part_;
    }
  }

 private:
  struct Spin {
    Spin(const Box& box, int spin, double length, Block own)
        : block(own),
          orbitals(box, spin, length),
          determinant(orbitals, own.count),
          hessian(Dim * own.count, Dim * own.count) {}

    Complex value;
    Block block;
    BlochOrbitals<ComplexPoint<Dim>> orbitals;
    SlaterDeterminant<ComplexPoint<Dim>> determinant;
    Table<Complex> hessian;
  };

  struct Shared {
    Shared(const Model& model, double length)
        : twist(displaced({}, length, box_of(model).twist)),
          q(model.particles),
          g(model.particles) {
      for (const int spin : {0, 1}) {
        const Block block = spin == 0 ? Block{0, model.up()} : Block{model.up(), model.down()};
        if (block.count > 0)
          spins.emplace_back(box_of(model), spin, length, blocks.emplace_back(block));
      }
    }

    void evaluate(const Point* positions) {
      has_hessian = false;
      for (std::size_t i = 0; i < q.size(); ++i) {
        for (int d = 0; d < Dim; ++d) q[i][d] = {positions[i][d], 0};
      }
      for (Spin& spin : spins) {
        spin.value = 1;
        spin.determinant.evaluate(&q[spin.block.first], &g[spin.block.first], spin.value);
      }
    }

    Place twist;
    Positions<ComplexPoint<Dim>> q;
    Positions<ComplexPoint<Dim>> g;
    std::vector<Block> blocks;
    std::deque<Spin> spins;  // each determinant refers to its orbitals
    bool has_hessian = false;
  };

  TwistedProduct(std::shared_ptr<Shared> shared, Real Complex::*part)
      : all_(std::move(shared)), part_(part) {}

  std::shared_ptr<Shared> all_;
  Real Complex::*part_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
