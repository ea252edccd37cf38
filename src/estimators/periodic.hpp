#pragma once

// What --histograms measures in a periodic box.

#include <complex>

#include "estimators/bins.hpp"

namespace driftwalk {

inline Place place_in(GroupPositions x, int dim, int particle, int lane) {
  Place place{};
  for (int d = 0; d < dim; ++d) place[d] = x[particle * dim + d][lane];
  return place;
}

/// g(r), out to the cell's reach: the density of partners over their mean density. With `Spins` of
/// 1 it has only like partners, and with -1 only unlike ones.
template <int Spins>
class PairCorrelation final : public Estimator {
 public:
  static constexpr const char* kName =
      std::array{"pair_correlation_unlike", "pair_correlation", "pair_correlation_like"}[Spins + 1];
  static bool applies(const EstimatorSetting& setting) {
    return Spins == 0 ? setting.particles > 1 : setting.has_spins();
  }

  explicit PairCorrelation(const EstimatorSetting& setting)
      : setting_(setting),
        bins_{0, std::min(setting.range, setting.cell.value().reach), setting.bins} {}

  std::size_t size() const override { return bins_.size(); }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    const int dim = setting_.dim;
    const Basis& basis = setting_.cell.value().reduced;
    for (int i = 1; i < setting_.particles; ++i) {
      for (int j = 0; j < i; ++j) {
        if (Spins == ((i < setting_.up) == (j < setting_.up) ? -1 : 1)) continue;
        for (int l = 0; l < kGroupSize; ++l) {
          Place part =
              basis.fractions(displaced(place_in(x, dim, i, l), -1, place_in(x, dim, j, l)));
          for (double& fraction : part) fraction -= (fraction + 0x1.8p52) - 0x1.8p52;
          const Place apart = basis.place(part);
          bins_.add(std::sqrt(inner(apart, apart)), weights[l], l, sums);
        }
      }
    }
  }

  Distribution result(const Totals& totals) const override {
    const double all = std::pow(setting_.particles, 2) / 2;
    const double unlike = 1.0 * setting_.up * (setting_.particles - setting_.up);
    const double pairs = Spins == 0 ? all : Spins > 0 ? all - unlike : unlike;
    return bins_.result(totals, totals.sweeps(), [&](double a, double b) {
      return pairs * (ball(setting_.dim, b) - ball(setting_.dim, a)) / setting_.cell.value().volume;
    });
  }

 private:
  EstimatorSetting setting_;
  Bins bins_;
};

/// Bins around the wave numbers that a box has, which its facts list as "k".
inline Distribution over_wave_numbers(const std::vector<double>& numbers) {
  Distribution distribution{.axes = 1, .edges = {0}, .facts = {{"k", numbers}}};
  for (std::size_t k = 1; k < numbers.size(); ++k)
    distribution.edges.push_back((numbers[k - 1] + numbers[k]) / 2);
  distribution.edges.push_back(2 * numbers.back() - distribution.edges.back());
  return distribution;
}

/// S(k) = ⟨|Σ_i exp(i k · x_i)|²⟩/N, averaged over the waves of each length.
class StructureFactor final : public Estimator {
 public:
  static constexpr const char* kName = "structure_factor";
  static bool applies(const EstimatorSetting& /*setting*/) { return true; }

  /// It reaches well beyond the first peak, unless that takes thousands of waves.
  explicit StructureFactor(const EstimatorSetting& setting)
      : setting_(setting),
        stars_(
            setting.cell.value().stars(std::clamp(2 * setting.dim * setting.particles, 24, 1500))) {
    for (const std::vector<Miller>& star : stars_) {
      for (const Miller& n : star)
        highest_ = std::max({highest_, n[0], std::abs(n[1]), std::abs(n[2])});
    }
  }

  std::size_t size() const override { return stars_.size(); }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    const Powers powers = powers_at(x);
    for (std::size_t s = 0; s < stars_.size(); ++s) {
      for (const Miller& n : stars_[s]) {
        Wave density{};
        for (int i = 0; i < setting_.particles; ++i) {
          Wave wave = powers[place_of(0, n[0]) + i];
          for (int d = 1; d < setting_.dim; ++d)
            wave = product(wave, powers[place_of(d, n[d]) + i]);
          for (int l = 0; l < kGroupSize; ++l) {
            density.re[l] += wave.re[l];
            density.im[l] += wave.im[l];
          }
        }
        for (int l = 0; l < kGroupSize; ++l)
          sums[s][l] +=
              weights[l] * (density.re[l] * density.re[l] + density.im[l] * density.im[l]);
      }
    }
  }

  Distribution result(const Totals& totals) const override {
    std::vector<double> numbers;
    numbers.reserve(stars_.size());
    for (const std::vector<Miller>& star : stars_)
      numbers.push_back(setting_.cell.value().wave_number(star[0]));
    Distribution factor = over_wave_numbers(numbers);
    for (std::size_t s = 0; s < stars_.size(); ++s) {
      factor.values.push_back(totals.over(
          s, totals.sweeps() * setting_.particles * static_cast<double>(stars_[s].size())));
    }
    return factor;
  }

 private:
  struct Wave {
    Lanes re;
    Lanes im;
  };
  using Powers = std::vector<Wave>;  // [axis][power][particle]

  static Wave product(const Wave& a, const Wave& b) {
    Wave wave;
    for (int l = 0; l < kGroupSize; ++l) {
      wave.re[l] = a.re[l] * b.re[l] - a.im[l] * b.im[l];
      wave.im[l] = a.re[l] * b.im[l] + a.im[l] * b.re[l];
    }
    return wave;
  }

  std::size_t place_of(int axis, int power) const {
    return static_cast<std::size_t>(axis * (2 * highest_ + 1) + highest_ + power) *
           setting_.particles;
  }

  Powers powers_at(GroupPositions x) const {
    Powers powers(place_of(setting_.dim, -highest_));
    for (int k = 0; k < setting_.particles * setting_.dim; ++k) {
      const int i = k / setting_.dim, d = k % setting_.dim;
      for (int l = 0; l < kGroupSize; ++l) {
        const double turns =
            inner(place_in(x, setting_.dim, i, l), setting_.cell.value().reduced.duals[d]);
        const std::complex<double> step = std::polar(1.0, 2 * std::numbers::pi * turns);
        std::complex<double> wave = 1;
        for (int n = 0; n <= highest_; ++n, wave *= step) {
          Wave &ahead = powers[place_of(d, n) + i], &behind = powers[place_of(d, -n) + i];
          ahead.re[l] = behind.re[l] = wave.real();
          behind.im[l] = -(ahead.im[l] = wave.imag());
        }
      }
    }
    return powers;
  }

  EstimatorSetting setting_;
  std::vector<std::vector<Miller>> stars_;
  int highest_ = 0;
};

/// Particles per volume, against their fractions of the first two lattice vectors, or of a ring's
/// one. Its facts have those vectors.
class CellDensity final : public Estimator {
 public:
  static constexpr const char* kName = "cell_density";
  static bool applies(const EstimatorSetting& /*setting*/) { return true; }

  explicit CellDensity(const EstimatorSetting& setting)
      : setting_(setting),
        bins_(setting.dim == 1 ? Bins{0, 1, setting.bins}
                               : Bins{0, 1, std::min(setting.bins, 64), 2}) {}

  std::size_t size() const override { return bins_.size(); }
  bool only_counts() const override { return true; }

  void add(GroupPositions x, const Lanes& weights, std::span<Lanes> sums) const override {
    for (int i = 0; i < setting_.particles; ++i) {
      for (int l = 0; l < kGroupSize; ++l) {
        const Place part = setting_.cell.value().given.fractions(place_in(x, setting_.dim, i, l));
        if (setting_.dim == 1) {
          bins_.add(part[0], weights[l], l, sums);
        } else {
          bins_.add(part[0], part[1], weights[l], l, sums);
        }
      }
    }
  }

  Distribution result(const Totals& totals) const override {
    Distribution density = bins_.result(totals, totals.sweeps() * setting_.cell.value().volume);
    for (int k = 0; k < bins_.axes * setting_.dim; ++k)
      density.facts["vectors"].push_back(
          setting_.cell.value().given.vectors[k / setting_.dim][k % setting_.dim]);
    return density;
  }

 private:
  EstimatorSetting setting_;
  Bins bins_;
};

}  // namespace driftwalk
