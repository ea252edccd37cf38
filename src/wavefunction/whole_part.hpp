#pragma once

#include <memory>
#include <vector>

#include "wavefunction/factor.hpp"
#include "wavefunction/fermion/fermion_part.hpp"
#include "wavefunction/network_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A factor of the trial function that is only ever evaluated from scratch. Each call needs those
/// before it.
template <class Point>
class WholePart {
 public:
  using Real = typename Point::Real;

  virtual ~WholePart() = default;

  /// Adds that of its logarithm to `gradient`. The positions must last until the next call.
  virtual Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) = 0;

  /// Of its logarithm, summed over the particles.
  virtual Real laplacian() = 0;

  /// `gradient` is that of the whole of ln Ψ.
  virtual void add_parameter_terms(const std::vector<Point>& gradient,
                                   std::vector<ParameterTerms<Real>>& to) = 0;

  /// The same, but only each term's slope need be right.
  virtual void add_slopes(const std::vector<Point>& gradient,
                          std::vector<ParameterTerms<Real>>& to) {
    add_parameter_terms(gradient, to);
  }
};

template <class Point>
struct WholeParts {
  std::unique_ptr<NetworkPart<Point>> network;             ///< null if there is none
  std::vector<std::unique_ptr<WholePart<Point>>> modulus;  ///< in the order of their coefficients
  /// Null if Ψ is real. Otherwise its "logarithm" is the phase of Ψ, and its parameters are the
  /// last ones.
  std::unique_ptr<WholePart<Point>> phase;
  Gauge gauge;

  NetworkLink<Point> link(Component component) const {
    return network ? network->link(component) : NetworkLink<Point>();
  }
};

/// whole_box_kernels.cpp has these.
template <class Point>
WholeParts<Point> make_box_parts(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
