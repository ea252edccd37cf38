#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "model/model.hpp"
#include "simd/matrix.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// What the network adds to the positions q that backflow shows to a fermion part F, in the
/// features' unit of length.
template <class Point>
struct Displacement {
  explicit Displacement(int particles)
      : value(particles), laplacian(particles), jacobian(particles * Point::kDim, particles) {}

  Positions<Point> value;
  Positions<Point> laplacian;
  Table<Point> jacobian;  ///< [coordinate of q][particle]
};

/// How backflow is tied to a network; both are null if there is none.
template <class Point>
struct NetworkLink {
  const Displacement<Point>* displacement = nullptr;
  Point* pull = nullptr;  ///< backflow leaves ∂lnF/∂q here
};

/// The real and the imaginary part of ln Ψ.
enum class Component { modulus, phase };

/// The factor exp(U) and the Displacement. Backflow runs between evaluate() and the calls below it.
template <class Point>
class NetworkPart {
 public:
  using Real = typename Point::Real;

  virtual ~NetworkPart() = default;

  virtual NetworkLink<Point> link(Component component) = 0;

  /// Returns U. The derivatives of the displacement come only with the Laplacian.
  virtual Real evaluate(const Positions<Point>& x, bool with_laplacian) = 0;
  /// Of U, summed over the particles.
  virtual Real laplacian() const = 0;

  /// What ∇lnΨ has through U and the displacement.
  virtual void add_gradient(Component component, std::vector<Point>& gradient) = 0;
  /// ∂lnΨ/∂weight, as [chain][weight]. It lasts until the next call for this component.
  virtual std::span<const float> slopes(Component component) = 0;
};

/// network_kernels.cpp has these.
template <class Point>
std::unique_ptr<NetworkPart<Point>> make_network(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
