#pragma once

#include <hwy/contrib/math/math-inl.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "formula/formula.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Runs a Formula for a group of chains. Each value carries its derivative along x · ∇.
class FormulaMachine {
 public:
  using Real = Pack<kGroupSize>;

  struct Dual {
    Real value;
    Real slope;
  };

  explicit FormulaMachine(Formula formula)
      : formula_(std::move(formula)),
        stack_(formula_.stack_size),
        uses_radius_(
            std::ranges::count(formula_.program, Operation::radius, &Instruction::operation) > 0) {}

  /// It is NaN outside the domain of a function.
  Dual run(const GroupPoint<3>& x) { return run(x, uses_radius_ ? root(square(x)) : 0); }
  /// For a formula of the distance alone.
  Dual run_at(const Real& r) { return run(GroupPoint<3>::zero(), r); }

  /// The values alone, at many distances. They last until the next call. Each instruction goes
  /// through all of them, which takes a fraction of the time.
  const Real* values_at(std::span<const Length<Real>> lengths) {
    const std::size_t count = lengths.size();
    if (rows_.size() < stack_.size() * count) rows_.resize(stack_.size() * count);
    Real* top = rows_.data();
    for (const Instruction& step : formula_.program) {
      top -= operands_of(step.operation) * count;
      run_row(step, lengths, top);
      top += count;
    }
    return rows_.data();
  }

 private:
  /// The result replaces the first operand, and the second follows that.
  static void run_row(const Instruction& step, std::span<const Length<Real>> lengths, Real* a) {
    const std::size_t count = lengths.size();
    const Real* b = a + count;
#define DRIFTWALK_EACH(value)                             \
  for (std::size_t k = 0; k < count; ++k) a[k] = (value); \
  return
    switch (step.operation) {
      case Operation::number:
        DRIFTWALK_EACH(step.argument);
      case Operation::add:
        DRIFTWALK_EACH(a[k] + b[k]);
      case Operation::subtract:
        DRIFTWALK_EACH(a[k] - b[k]);
      case Operation::multiply:
        DRIFTWALK_EACH(a[k] * b[k]);
      case Operation::divide:
        DRIFTWALK_EACH(a[k] / b[k]);
      case Operation::exp:
        DRIFTWALK_EACH(exponential(a[k]));
      case Operation::whole_power:
        DRIFTWALK_EACH(whole_power({a[k], 0}, static_cast<int>(step.argument)).value);
      default:
        break;
    }
    const int operands = operands_of(step.operation);
    DRIFTWALK_EACH(operands == 0   ? load(step, GroupPoint<3>::zero(), lengths[k].r).value
                   : operands == 1 ? unary(step, {a[k], 0}).value
                                   : binary(step.operation, {a[k], 0}, {b[k], 0}).value);
#undef DRIFTWALK_EACH
  }

  Dual run(const GroupPoint<3>& x, const Real& r) {
    Dual* next = stack_.data();
    for (const Instruction& step : formula_.program) {
      const int operands = operands_of(step.operation);
      next -= operands;
      *next = operands == 0   ? load(step, x, r)
              : operands == 1 ? unary(step, next[0])
                              : binary(step.operation, next[0], next[1]);
      ++next;
    }
    return stack_[0];
  }

  static Real root(const Real& a) { DRIFTWALK_PARTWISE(Real, hn::Sqrt(a.part[k])); }
  static Real arctangent(const Real& a) {
    DRIFTWALK_PARTWISE(Real, hn::Atan(RealTag(), a.part[k]));
  }

  /// The vector functions are written for valid arguments, and would hide a NaN.
  DRIFTWALK_INLINE static Real unless_nan(const Real& argument, const Real& result) {
    return select(abs(argument) > -1, result, NAN);
  }
  DRIFTWALK_INLINE static Real exponential(const Real& a) { return unless_nan(a, exp(a)); }
  static Real logarithm(const Real& a) { return select(a < 0, NAN, unless_nan(a, log(abs(a)))); }

  static Direction<kGroupSize> rotation(const Real& angle) {
    constexpr double kRound = 0x1.8p52;
    const Real turns = clamp(angle * (0.5 * std::numbers::inv_pi), 1e15);
    return direction(unless_nan(angle, turns - (turns + kRound - kRound) + 0.5));
  }

  static Dual load(const Instruction& step, const GroupPoint<3>& x, const Real& r) {
    if (step.operation == Operation::number) return {step.argument, 0};
    const Real value = step.operation == Operation::radius ? r : x[static_cast<int>(step.argument)];
    return {value, value};
  }

  DRIFTWALK_INLINE static Dual whole_power(const Dual& a, int exponent) {
    if (exponent == 0) return {1, 0};
    const Real base = exponent > 0 ? a.value : reciprocal(a.value);
    Real lower = 1, squared = base;  // base^(|exponent| - 1)
    for (int bits = std::abs(exponent) - 1; bits > 0; bits /= 2, squared *= squared) {
      if (bits % 2 == 1) lower *= squared;
    }
    const Real value = lower * base;
    return {value, (exponent > 0 ? lower : value * base) * a.slope * exponent};
  }

  static Dual unary(const Instruction& step, const Dual& a) {
    const Real& v = a.value;
    switch (step.operation) {
      case Operation::negate:
        return {-v, -a.slope};
      case Operation::whole_power:
        return whole_power(a, static_cast<int>(step.argument));
      case Operation::abs:
        return {abs(v), select(v < 0, -a.slope, a.slope)};
      case Operation::sqrt:
        return {root(v), select(v > 0, a.slope / (2 * root(v)), 0)};
      case Operation::log:
        return {logarithm(v), a.slope / v};
      case Operation::atan:
        return {unless_nan(v, arctangent(v)), a.slope / fma(v, v, 1)};
      case Operation::sin:
      case Operation::cos:
      case Operation::tan: {
        const auto [c, s] = rotation(v);
        if (step.operation == Operation::tan) return {s / c, a.slope / (c * c)};
        return step.operation == Operation::sin ? Dual{s, c * a.slope} : Dual{c, -s * a.slope};
      }
      default: {
        const Real e = exponential(v);
        if (step.operation == Operation::exp) return {e, e * a.slope};
        const Real c = 0.5 * (e + reciprocal(e)), s = 0.5 * (e - reciprocal(e));
        if (step.operation == Operation::tanh) return {s / c, a.slope / c / c};
        return step.operation == Operation::sinh ? Dual{s, c * a.slope} : Dual{c, s * a.slope};
      }
    }
  }

  static Dual binary(Operation operation, const Dual& a, const Dual& b) {
    switch (operation) {
      case Operation::add:
        return {a.value + b.value, a.slope + b.slope};
      case Operation::subtract:
        return {a.value - b.value, a.slope - b.slope};
      case Operation::multiply:
        return {a.value * b.value, fma(a.slope, b.value, a.value * b.slope)};
      case Operation::divide: {
        const Real quotient = a.value / b.value;
        return {quotient, fnma(quotient, b.slope, a.slope) / b.value};
      }
      case Operation::power: {
        const Real ln = logarithm(a.value);
        const Real value = select(abs(a.value) > 0, exponential(ln * b.value),
                                  unless_nan(ln * b.value, select(b.value > 0, 0, 1)));
        return {value,
                select(a.value > 0, value * fma(ln, b.slope, b.value * a.slope / a.value), 0)};
      }
      default: {
        const auto first = operation == Operation::min ? a.value < b.value : a.value > b.value;
        return {unless_nan(a.value, select(first, a.value, b.value)),
                select(first, a.slope, b.slope)};
      }
    }
  }

  Formula formula_;
  std::vector<Dual> stack_;
  std::vector<Real> rows_;  // the stack of values_at()
  bool uses_radius_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
