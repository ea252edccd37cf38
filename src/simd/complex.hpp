#pragma once

#include <concepts>

#include <cmath>

#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// One complex number for each chain of a group.
struct Complex {
  using Part = Pack<kGroupSize>;
  using Mask = Part::Mask;
  static constexpr int kParts = 2 * Part::kParts;

  Part re;
  Part im;

  Complex() = default;
  DRIFTWALK_INLINE Complex(double real) : re(real), im(0) {}
  DRIFTWALK_INLINE Complex(const Part& real, const Part& imaginary) : re(real), im(imaginary) {}

  DRIFTWALK_INLINE Complex operator+(const Complex& b) const { return {re + b.re, im + b.im}; }
  DRIFTWALK_INLINE Complex operator-(const Complex& b) const { return {re - b.re, im - b.im}; }
  DRIFTWALK_INLINE Complex operator-() const { return {-re, -im}; }
  DRIFTWALK_INLINE Complex operator*(const Complex& b) const {
    return {fnma(im, b.im, re * b.re), fma(im, b.re, re * b.im)};
  }
  DRIFTWALK_INLINE Complex operator*(double b) const { return {re * b, im * b}; }
  DRIFTWALK_INLINE void operator+=(const Complex& b) { *this = *this + b; }
};

DRIFTWALK_INLINE Complex operator*(double a, const Complex& b) { return b * a; }

DRIFTWALK_INLINE Complex fma(const Complex& a, const Complex& b, const Complex& c) {
  return {fnma(a.im, b.im, fma(a.re, b.re, c.re)), fma(a.im, b.re, fma(a.re, b.im, c.im))};
}
DRIFTWALK_INLINE Complex fnma(const Complex& a, const Complex& b, const Complex& c) {
  return {fma(a.im, b.im, fnma(a.re, b.re, c.re)), fnma(a.im, b.re, fnma(a.re, b.im, c.im))};
}

/// |a|²
DRIFTWALK_INLINE Complex::Part norm(const Complex& a) { return fma(a.re, a.re, a.im * a.im); }

DRIFTWALK_INLINE Complex reciprocal(const Complex& a) {
  const Complex::Part scale = reciprocal(norm(a));
  return {a.re * scale, -a.im * scale};
}

inline Complex::Part angle_of(const Complex& z) {
  Lanes re, im;
  z.re.store(re.data());
  z.im.store(im.data());
  for (int l = 0; l < kGroupSize; ++l) re[l] = std::atan2(im[l], re[l]);
  return Complex::Part::load(re.data());
}

/// A template, so that plain numbers do not convert.
template <std::same_as<Complex> C>
DRIFTWALK_INLINE C select(const Complex::Part::Mask& mask, const C& yes, const C& no) {
  return {select(mask, yes.re, no.re), select(mask, yes.im, no.im)};
}

/// A complex vector, for the templates that take a Point.
template <int Dim>
struct ComplexPoint {
  static constexpr int kDim = Dim;
  using Real = Complex;

  Complex axis[kDim];

  DRIFTWALK_INLINE static ComplexPoint zero() {
    ComplexPoint origin;
    for (Complex& component : origin.axis) component = 0;
    return origin;
  }
  DRIFTWALK_INLINE Complex& operator[](int d) { return axis[d]; }
  DRIFTWALK_INLINE const Complex& operator[](int d) const { return axis[d]; }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
