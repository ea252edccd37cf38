#pragma once

#include <span>

#include "trial/box_terms.hpp"
#include "wavefunction/factor.hpp"
#include "wavefunction/periodic/particle_waves.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The waves' part of the Jastrow factor of trial/box_terms.hpp. Every box has one as its first
/// factor, which also answers for alpha: that changes nothing there.
template <int Dim>
class WaveJastrow final : public Factor<GroupPoint<Dim>> {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  /// The list of `shared` starts with the waves of the terms.
  WaveJastrow(const Model& model, const BoxTerms& terms, std::span<const double> coefficients,
              std::shared_ptr<ParticleWaves<Dim>> shared)
      : waves_(terms.waves),
        terms_(terms.wave_terms),
        count_(static_cast<int>(waves_.size())),
        shared_(std::move(shared)),
        own_(shared_->own),
        density_(count_),
        pulls_(count_) {
    for (const JastrowWave& wave : waves_)
      vectors_.push_back(box_of(model).cell.wave_vector(wave.n));
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      for (const int k : terms_[t].waves) {
        waves_[k].pair += coefficients[t] * terms_[t].pair;
        waves_[k].single += coefficients[t] * terms_[t].single;
      }
    }
  }

  void reset(const Positions<Point>& x) override {
    for (Complex& sum : density_) sum = 0;
    for (int i = 0; i < std::ssize(x); ++i) {
      std::copy_n(shared_->source.at(x[i]), shared_->count(), &own_(i, 0));
      for (int k = 0; k < count_; ++k) density_[k] += own_(i, k);
    }
  }

  void at_current(const Positions<Point>& /*x*/, int i, Site<Point>& site) override {
    add_site(i, &own_(i, 0), site);
  }

  void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                   Site<Point>& site) override {
    add_site(i, shared_->proposed = shared_->source.at(y), site);
  }

  void accept(const Positions<Point>& /*x*/, int i, const Mask& accepted) override {
    const Mask mask = accepted;
    const Complex* proposed = shared_->proposed;
    Complex *own = &own_(i, 0), *density = density_.data();
    for (int k = 0, all = shared_->count(), count = count_; k < all; ++k) {
      const Complex wave = select(mask, proposed[k], own[k]);
      if (k < count) density[k] += wave - own[k];
      own[k] = wave;
    }
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    total.has_moments = true;  // the box's energy has its own pairs
    for (int k = 0; k < count_; ++k) {
      pulls_[k] = pull(k, density_[k]);
      total.laplacian += laplacian(k, waves_[k].pair, waves_[k].single, x.size());
    }
    for (int i = 0; i < std::ssize(x); ++i) {
      Point gradient = Point::zero();
      for (int k = 0; k < count_; ++k)
        gradient = fma(Point::at(vectors_[k]), -(pulls_[k] * own_(i, k)).im, gradient);
      total.add_exponent_gradient(i, gradient);
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& to) override {
    if (to.empty()) to.push_back({0, 0, 0});
    for (const WaveTerm& term : terms_) {
      Real slope = 0, energy_slope = 0;
      for (const int k : term.waves) {
        Complex current = 0;  // Σ_i (∇_i ln Ψ · k) exp(i k · x_i)
        for (int i = 0; i < std::ssize(x); ++i) {
          const Real along = dot(total.gradient[i], Point::at(vectors_[k]));
          current = {fma(own_(i, k).re, along, current.re), fma(own_(i, k).im, along, current.im)};
        }
        slope += value(k, term.pair, term.single);
        energy_slope += (pull(term.pair, term.single, density_[k]) * current).im -
                        0.5 * laplacian(k, term.pair, term.single, x.size());
      }
      to.push_back({slope, 0, energy_slope});
    }
  }

  Real log_value(const Positions<Point>& /*x*/) override {
    Real sum = 0;
    for (int k = 0; k < count_; ++k) sum += value(k, waves_[k].pair, waves_[k].single);
    return sum;
  }

 private:
  /// A particle's share of the exponent is the real part of this times its wave.
  DRIFTWALK_INLINE static Complex pull(double pair, std::complex<double> single,
                                       const Complex& others) {
    return {fma(others.re, 2 * pair, single.real()), fnma(others.im, 2 * pair, single.imag())};
  }

  DRIFTWALK_INLINE Complex pull(int k, const Complex& others) const {
    return pull(waves_[k].pair, waves_[k].single, others);
  }

  DRIFTWALK_INLINE Real value(int k, double pair, std::complex<double> single) const {
    const Complex& rho = density_[k];
    return fma(norm(rho), pair, fnma(rho.im, single.imag(), rho.re * single.real()));
  }

  DRIFTWALK_INLINE Real laplacian(int k, double pair, std::complex<double> single,
                                  std::size_t particles) const {
    return (value(k, 2 * pair, single) - 2 * pair * static_cast<double>(particles)) *
           -inner(vectors_[k], vectors_[k]);
  }

  DRIFTWALK_INLINE void add_site(int i, const Complex* waves, Site<Point>& site) const {
    Real exponent = site.exponent;
    Point gradient = site.gradient;
    for (int k = 0; k < count_; ++k) {
      const Complex share = pull(k, density_[k] - own_(i, k)) * waves[k];
      exponent += share.re;
      for (int d = 0; d < Dim; ++d) gradient[d] = fnma(share.im, vectors_[k][d], gradient[d]);
    }
    site.exponent = exponent;
    site.gradient = gradient;
  }

  std::vector<JastrowWave> waves_;
  std::vector<WaveTerm> terms_;
  int count_;
  std::vector<Place> vectors_;
  std::shared_ptr<ParticleWaves<Dim>> shared_;
  Table<Complex>& own_;
  std::vector<Complex> density_;
  std::vector<Complex> pulls_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
