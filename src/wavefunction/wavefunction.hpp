#pragma once

#include <type_traits>
#include <utility>
#include <vector>

#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The product of the factors, together with the positions at which it stands. Naming the classes
/// of the factors lets the compiler inline them into a sweep.
template <class PointType, class Orbitals = Factor<PointType>, class Jastrow = Factor<PointType>>
class Wavefunction {
 public:
  using Point = PointType;
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;
  static constexpr bool kMovesWhole = false;
  /// Wells have no closed forms, so they run one group at a time, with any factors.
  static constexpr bool kMayHop = Real::kLanes == kGroupSize && !std::is_final_v<Jastrow>;

  static bool fits(const Factors<Point>& factors) {
    return factors.size() == 2 && dynamic_cast<Orbitals*>(factors[0].get()) != nullptr &&
           dynamic_cast<Jastrow*>(factors[1].get()) != nullptr;
  }

  /// If the classes are named, they must fit.
  Wavefunction(Factors<Point> factors, int particles)
      : factors_(std::move(factors)), x_(particles) {
    derivatives_.gradient.resize(particles);
  }

  const Positions<Point>& positions() const { return x_; }

  /// For placing the particles; call reset() afterwards.
  Positions<Point>& positions() { return x_; }
  void reset() {
    for (auto& factor : factors_) factor->reset(x_);
  }

  DRIFTWALK_INLINE Site<Point> at_current(int i) {
    auto site = Site<Point>::empty();
    orbitals().at_current(x_, i, site);
    for (std::size_t k = 0; k < jastrows(); ++k) jastrow(k).at_current(x_, i, site);
    return site;
  }

  DRIFTWALK_INLINE Site<Point> at_proposal(int i, const Point& y) {
    auto site = Site<Point>::empty();
    orbitals().at_proposal(x_, i, y, site);
    for (std::size_t k = 0; k < jastrows(); ++k) jastrow(k).at_proposal(x_, i, y, site);
    return site;
  }

  /// One of those sites, in double precision throughout.
  Site<Point> refined(int i, const Point& place, Site<Point> site) {
    for (auto& factor : factors_) factor->refine(x_, i, place, site);
    return site;
  }

  DRIFTWALK_INLINE void accept(int i, const Point& y, const Mask& accepted) {
    x_[i] = select(accepted, y, x_[i]);
    // These go first, since they may have work that need not wait for the mask.
    for (std::size_t k = 0; k < jastrows(); ++k) jastrow(k).accept(x_, i, accepted);
    orbitals().accept(x_, i, accepted);
  }

  DRIFTWALK_INLINE const Derivatives<Point>& derivatives() {
    derivatives_.has_moments = false;
    if constexpr (std::is_final_v<Orbitals>) {
      orbitals().set_derivatives(x_, derivatives_);
    } else {
      derivatives_.laplacian = 0;
      for (Point& gradient : derivatives_.gradient) gradient = Point::zero();
      orbitals().add_derivatives(x_, derivatives_);
    }
    for (std::size_t k = 0; k < jastrows(); ++k) jastrow(k).add_derivatives(x_, derivatives_);
    if (!derivatives_.has_moments) derivatives_.moments = pair_moments(x_);
    return derivatives_;
  }

  /// As derivatives() left it.
  const std::vector<Point>& gradient() const { return derivatives_.gradient; }

  /// In the order of parameter_names(). Needs derivatives() at the same positions first.
  const std::vector<ParameterTerms<Real>>& parameter_terms() {
    terms_.clear();
    for (auto& factor : factors_) factor->add_parameter_terms(x_, derivatives_, terms_);
    return terms_;
  }

  Real log_value() {
    Real sum = 0;
    for (auto& factor : factors_) sum += factor->log_value(x_);
    return sum;
  }

  /// After log_value().
  Real sign() const {
    Real product = 1;
    for (const auto& factor : factors_) product *= factor->sign();
    return product;
  }

 private:
  Orbitals& orbitals() { return static_cast<Orbitals&>(*factors_[0]); }
  Jastrow& jastrow(std::size_t k) { return static_cast<Jastrow&>(*factors_[k + 1]); }
  std::size_t jastrows() const { return std::is_final_v<Jastrow> ? 1 : factors_.size() - 1; }

  Derivatives<Point> derivatives_;
  Factors<Point> factors_;
  Positions<Point> x_;
  std::vector<ParameterTerms<Real>> terms_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
