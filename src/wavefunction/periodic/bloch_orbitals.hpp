#pragma once

#include <algorithm>
#include <numbers>
#include <type_traits>

#include "model/box.hpp"
#include "simd/plane_waves.hpp"
#include "wavefunction/orbitals/orbital_set.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The orbitals of one spin in a box, for a GroupPoint if they are real and else for a
/// ComplexPoint. All lack the factor exp(i twist · x), and so do their derivatives.
template <class Point>
class BlochOrbitals final : public OrbitalSet<Point> {
 public:
  using Number = typename Point::Real;
  static constexpr int kDim = Point::kDim;
  static constexpr bool kIsComplex = std::is_same_v<Number, Complex>;

  /// Of the box's own bands.
  BlochOrbitals(const Box& box, int spin, double length,
                const std::vector<Miller>& first_waves = {})
      : BlochOrbitals(box, box.bands, spin, length, first_waves) {}

  /// Positions come in units of `length`. The list of its waves starts with `first_waves`.
  BlochOrbitals(const Box& box, const Bands& bands, int spin, double length,
                const std::vector<Miller>& first_waves = {})
      : waves_(box.cell, waves_of(bands, first_waves), length) {
    std::map<Miller, int> places;
    for (const Miller& n : waves_of(bands, first_waves))
      places.emplace(n, static_cast<int>(places.size()));
    // Then a determinant of any size is about 1.
    const double size =
        std::sqrt(std::numbers::e / static_cast<double>(bands.orbitals[spin].size()));
    for (const Harmonics& orbital : bands.orbitals[spin]) {
      for (const auto& [n, amplitude] : orbital) {
        const Place k = displaced({}, length, displaced(box.twist, 1, box.cell.wave_vector(n)));
        Term term{places[n], {}};
        term.factors[0] = -inner(k, k) * size * amplitude;
        for (int mu = 0; mu < Numbering::kCount; ++mu) {
          std::complex<double>& factor = term.factors[1 + mu] = size * amplitude;
          for (int d = 0; d < kDim; ++d) {
            for (int order = kPartials<kDim>.orders[mu][d]; order > 0; --order)
              factor *= std::complex(0.0, k[d]);
          }
        }
        terms_.push_back(term);
      }
      ends_.push_back(terms_.size());
    }
    const auto is_plain = [](const Term& term) {
      return term.factors[1].real() == 0 || term.factors[1].imag() == 0;
    };
    if (kIsComplex || terms_.size() + 1 > ends_.size() || !std::ranges::all_of(terms_, is_plain))
      return;
    for (const auto& [wave, factors] : terms_) {
      const int sine = factors[1].real() == 0 ? 1 : 0;
      Plain& orbital = plain_.emplace_back(Plain{2 * wave + sine, 2 * wave + 1 - sine, {}});
      for (int r = 0; r < kDim + 2; ++r)
        orbital.factors[r] = factors[r].real() - factors[r].imag();  // one of the two is 0
    }
  }

  void evaluate(const Point& q, int count, int lowest, int highest, View<Number> to) override {
    GroupPoint<kDim> x;
    for (int d = 0; d < kDim; ++d) x[d] = real_part(q[d]);
    const Complex* waves = waves_.at(x);
    for (int mu = Numbering::start(lowest); mu < Numbering::start(highest + 1); ++mu) {
      for (int m = 0; m < count; ++m) to(mu, m) = sums<1>(waves, m, 1 + mu)[0];
    }
  }

  /// Sets `row` to the orbitals where the waves are these, and returns the products with `column`
  /// of them and of their gradients. With `Laplacian`, that of their Laplacians comes first.
  template <bool Laplacian, int Rows = kDim + (Laplacian ? 2 : 1)>
  DRIFTWALK_INLINE std::array<Number, Rows> contract(const Complex* waves, int count,
                                                     const Number* column, Number* row) const {
    std::array<Number, Rows> total;
    for (Number& sum : total) sum = 0;
    if constexpr (!kIsComplex) {
      if (!plain_.empty()) return contract_plain<Laplacian>(waves, column, row, total);
    }
    for (int m = 0; m < count; ++m) {
      const std::array<Number, Rows> own = sums<Rows>(waves, m, Laplacian ? 0 : 1);
      row[m] = own[Laplacian ? 1 : 0];
      for (int r = 0; r < Rows; ++r) total[r] = fma(own[r], column[m], total[r]);
    }
    return total;
  }

  DRIFTWALK_INLINE static Complex::Part real_part(const Number& a) {
    if constexpr (kIsComplex) {
      return a.re;
    } else {
      return a;
    }
  }

 private:
  using Numbering = Partials<kDim>;

  struct Term {
    int wave;
    std::array<std::complex<double>, 1 + Numbering::kCount> factors;  // Laplacian, then partials
  };

  /// A cosine or a sine, whose gradient has the other. The places count the parts of the waves.
  struct Plain {
    int own;
    int other;
    std::array<double, kDim + 2> factors;
  };

  template <bool Laplacian, class Sums>
  DRIFTWALK_INLINE Sums contract_plain(const Complex* waves, const Number* column, Number* row,
                                       Sums total) const {
    constexpr int kValue = Laplacian ? 1 : 0;
    const auto* parts = reinterpret_cast<const Number*>(waves);
    for (const auto& [own, other, factors] : plain_) {
      const Number value = parts[own] * factors[1], pull = parts[other] * *column;
      if constexpr (Laplacian) total[0] = fma(parts[own] * *column, factors[0], total[0]);
      total[kValue] = fma(value, *column++, total[kValue]);
      for (int d = 0; d < kDim; ++d)
        total[kValue + 1 + d] = fma(pull, factors[2 + d], total[kValue + 1 + d]);
      *row++ = value;
    }
    return total;
  }

  /// Of orbital m, with the factors from `first` on.
  template <int Rows>
  DRIFTWALK_INLINE std::array<Number, Rows> sums(const Complex* waves, int m, int first) const {
    std::array<Number, Rows> total;
    for (Number& sum : total) sum = 0;
    for (std::size_t t = ends_[m]; t < ends_[m + 1]; ++t) {
      const Complex& wave = waves[terms_[t].wave];
      for (int r = 0; r < Rows; ++r) {
        const std::complex<double>& factor = terms_[t].factors[first + r];
        if constexpr (kIsComplex) {
          total[r] = fma(wave, Complex(factor.real(), factor.imag()), total[r]);
        } else {
          total[r] = fnma(wave.im, factor.imag(), fma(wave.re, factor.real(), total[r]));
        }
      }
    }
    return total;
  }

  PlaneWaves<kDim> waves_;
  std::vector<Term> terms_;
  std::vector<Plain> plain_;          // empty unless each orbital is one
  std::vector<std::size_t> ends_{0};  // of each orbital's terms, after a first 0
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
