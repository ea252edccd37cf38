#pragma once

// Where single particles are.

#include <fmt/format.h>

#include <numbers>

#include "estimators/bins.hpp"

namespace driftwalk {

/// Particles per volume, against the radius. It integrates to their number.
class RadialDensity : public Estimator {
 public:
  static constexpr const char* kName = "radial_density";
  static bool applies(const EstimatorSetting& /*setting*/) { return true; }

  explicit RadialDensity(const EstimatorSetting& setting)
      : RadialDensity(setting, 0, setting.particles) {}

  std::size_t size() const override { return bins_.size(); }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (int i = first_; i < end_; ++i) {
      const Lanes radii = distances(x, dim_, i, -1);
      for (int l = 0; l < kGroupSize; ++l) bins_.add(radii[l], weights[l], l, sums);
    }
  }

  Distribution result(const Totals& totals) const override {
    using std::numbers::pi;
    const auto ball = [&](double r) {
      return (dim_ == 1 ? 2 : dim_ == 2 ? pi : 4 * pi / 3) * std::pow(r, dim_);
    };
    Distribution density = bins_.result(totals, totals.sweeps(),
                                        [&](double a, double b) { return ball(b) - ball(a); });
    double outside = 1;
    for (std::size_t k = 0; k < size(); ++k) outside -= totals.mean(k) / totals.sweeps() / end_;
    if (is_of_all_ && outside > 1e-3) {
      density.warning = fmt::format(
          "{:.2g}% of the particles lie outside the histograms; raise --histogram-range",
          100 * outside);
    }
    return density;
  }

 protected:
  /// Of the particles [first, end).
  RadialDensity(const EstimatorSetting& setting, int first, int end)
      : bins_{0, setting.range, setting.bins},
        dim_(setting.dim),
        first_(first),
        end_(end),
        is_of_all_(end - first == setting.particles) {}

 private:
  Bins bins_;
  int dim_;
  int first_;
  int end_;
  bool is_of_all_;
};

struct RadialDensityUp final : RadialDensity {
  static constexpr const char* kName = "radial_density_up";
  static bool applies(const EstimatorSetting& setting) { return setting.has_spins(); }

  explicit RadialDensityUp(const EstimatorSetting& setting)
      : RadialDensity(setting, 0, setting.up) {}
};

struct RadialDensityDown final : RadialDensity {
  static constexpr const char* kName = "radial_density_down";
  static bool applies(const EstimatorSetting& setting) { return setting.has_spins(); }

  explicit RadialDensityDown(const EstimatorSetting& setting)
      : RadialDensity(setting, setting.up, setting.particles) {}
};

/// Particles per length, in 1D.
class LineDensity : public Estimator {
 public:
  static constexpr const char* kName = "line_density";
  static bool applies(const EstimatorSetting& setting) { return setting.dim == 1; }

  explicit LineDensity(const EstimatorSetting& setting) : LineDensity(setting, 0) {}

  std::size_t size() const override { return bins_.size(); }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (std::size_t k = axis_; k < x.size(); k += dim_) {
      for (int l = 0; l < kGroupSize; ++l) bins_.add(x[k][l], weights[l], l, sums);
    }
  }

  Distribution result(const Totals& totals) const override {
    return bins_.result(totals, totals.sweeps());
  }

 protected:
  LineDensity(const EstimatorSetting& setting, int axis)
      : bins_{-setting.range, setting.range, setting.bins}, dim_(setting.dim), axis_(axis) {}

 private:
  Bins bins_;
  int dim_;
  int axis_;
};

/// The same in 2D and 3D, integrated over the other axes.
template <int Axis>
struct AxisDensity final : LineDensity {
  static constexpr const char* kName = std::array{"density_x", "density_y", "density_z"}[Axis];
  static bool applies(const EstimatorSetting& setting) { return setting.dim > std::max(Axis, 1); }

  explicit AxisDensity(const EstimatorSetting& setting) : LineDensity(setting, Axis) {}
};

/// Particles per area of the xy plane.
class DensityMap : public Estimator {
 public:
  static constexpr const char* kName = "density_map";
  static bool applies(const EstimatorSetting& setting) { return setting.dim > 1; }

  explicit DensityMap(const EstimatorSetting& setting) : DensityMap(setting, 1) {}

  std::size_t size() const override { return bins_.size(); }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (int i = 0; i < setting_.particles; ++i) {
      const Lanes* place = &x[i * setting_.dim];
      for (int l = 0; l < kGroupSize; ++l)
        bins_.add(place[0][l], place[1][l], (i < setting_.up ? 1 : weight_of_down_) * weights[l], l,
                  sums);
    }
  }

  Distribution result(const Totals& totals) const override {
    return bins_.result(totals, totals.sweeps());
  }

 protected:
  DensityMap(const EstimatorSetting& setting, double weight_of_down)
      : setting_(setting), bins_(Bins::of_map(setting)), weight_of_down_(weight_of_down) {}

 private:
  EstimatorSetting setting_;
  Bins bins_;
  double weight_of_down_;
};

/// Up minus down.
struct SpinDensityMap final : DensityMap {
  static constexpr const char* kName = "spin_density_map";
  static bool applies(const EstimatorSetting& setting) {
    return setting.dim > 1 && setting.has_spins() && 2 * setting.up != setting.particles;
  }

  explicit SpinDensityMap(const EstimatorSetting& setting) : DensityMap(setting, -1) {}
};

}  // namespace driftwalk
