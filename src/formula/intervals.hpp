#pragma once

// Interval arithmetic: what a formula can do anywhere in a box.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formula/formula.hpp"

namespace driftwalk {

struct Interval {
  double low;
  double high;

  bool holds(double x) const { return low <= x && x <= high; }
  double middle() const { return (low + high) / 2; }
};

using Box = std::array<Interval, 3>;

inline Box box_of(int dim, double reach) {
  Box whole{};
  std::fill_n(whole.begin(), dim, Interval{-reach, reach});
  return whole;
}

inline double width_of(const Interval& side) { return side.high - side.low; }

/// Across its longest side.
inline std::array<Box, 2> halves_of(const Box& box) {
  const auto axis = std::ranges::max_element(box, {}, width_of) - box.begin();
  std::array halves{box, box};
  halves[0][axis].low = halves[1][axis].high = box[axis].middle();
  return halves;
}

/// Bounds the formula over a box, and notes whether it may have a pole there.
class IntervalMachine {
 public:
  bool may_have_pole(const Formula& formula, const Box& box) {
    pole_ = false;
    stack_.clear();
    for (const Instruction& step : formula.program) {
      const int operands = operands_of(step.operation);
      const Interval b = operands == 2 ? pop() : Interval{};
      const Interval value = operands == 0   ? load(step, box)
                             : operands == 1 ? unary(step, pop())
                                             : binary(step.operation, pop(), b);
      if (pole_) return true;
      stack_.push_back({std::max(std::min(value.low, kHuge), -kHuge),
                        std::max(std::min(value.high, kHuge), -kHuge)});
    }
    return false;
  }

  /// The formula is no lower than this in the box.
  double lower_bound(const Formula& formula, const Box& box) {
    return may_have_pole(formula, box) ? -kHuge : stack_.back().low;
  }

 private:
  static constexpr double kHuge = 1e300;  // bounds stay finite, so that no NaN arises

  Interval pop() {
    const Interval top = stack_.back();
    stack_.pop_back();
    return top;
  }

  static Interval magnitude(Interval a) {
    return {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)};
  }

  static Interval product(Interval a, Interval b) {
    const auto [low, high] =
        std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
    return {low, high};
  }

  template <class Function>
  static Interval rising(Interval a, Function f) {
    return {f(a.low), f(a.high)};
  }

  /// With the range of the vector kernels, so that it never underflows.
  static double bounded_exp(double x) { return std::exp(std::clamp(x, -690.0, 690.0)); }

  static Interval cosine(Interval a) {
    using std::numbers::pi;
    const auto meets = [&](double angle) {
      return std::ceil((a.low - angle) / (2 * pi)) <= std::floor((a.high - angle) / (2 * pi));
    };
    const double first = std::cos(a.low), last = std::cos(a.high);
    return {meets(pi) ? -1 : std::min(first, last), meets(0) ? 1 : std::max(first, last)};
  }

  static Interval sine(Interval a) {
    return cosine({a.low - std::numbers::pi / 2, a.high - std::numbers::pi / 2});
  }

  Interval inverse(Interval a) {
    pole_ = pole_ || a.holds(0);
    if (pole_) return {};
    return {std::clamp(1 / a.high, -kHuge, kHuge), std::clamp(1 / a.low, -kHuge, kHuge)};
  }

  static Interval logarithm(Interval a) {
    return rising(a, [](double x) { return std::log(std::max(x, 1 / kHuge)); });
  }

  static Interval load(const Instruction& step, const Box& box) {
    if (step.operation == Operation::number) return {step.argument, step.argument};
    if (step.operation == Operation::coordinate) return box[static_cast<int>(step.argument)];
    const Interval x = magnitude(box[0]), y = magnitude(box[1]), z = magnitude(box[2]);
    return {std::hypot(x.low, y.low, z.low), std::hypot(x.high, y.high, z.high)};
  }

  Interval unary(const Instruction& step, Interval a) {
    switch (step.operation) {
      case Operation::negate:
        return {-a.high, -a.low};
      case Operation::whole_power:
        if (step.argument < 0) a = inverse(a);
        return rising(std::fmod(step.argument, 2) == 0 ? magnitude(a) : a,
                      [&](double x) { return std::pow(x, std::abs(step.argument)); });
      case Operation::abs:
        return magnitude(a);
      case Operation::sqrt:
        return rising(a, [](double x) { return std::sqrt(std::max(x, 0.0)); });
      case Operation::exp:
        return rising(a, bounded_exp);
      case Operation::log:
        pole_ = a.holds(0);
        return logarithm(a);
      case Operation::sin:
        return sine(a);
      case Operation::cos:
        return cosine(a);
      case Operation::tan:
        return product(sine(a), inverse(cosine(a)));
      case Operation::atan:
        return rising(a, [](double x) { return std::atan(x); });
      case Operation::sinh:
        return rising(a, [](double x) { return std::sinh(x); });
      case Operation::cosh:
        return rising(magnitude(a), [](double x) { return std::cosh(x); });
      default:
        return rising(a, [](double x) { return std::tanh(x); });
    }
  }

  Interval binary(Operation operation, Interval a, Interval b) {
    switch (operation) {
      case Operation::add:
        return {a.low + b.low, a.high + b.high};
      case Operation::subtract:
        return {a.low - b.high, a.high - b.low};
      case Operation::multiply:
        return product(a, b);
      case Operation::divide:
        return product(a, inverse(b));
      case Operation::power: {
        pole_ = a.holds(0) && b.low < 0;
        const Interval value = rising(product(logarithm(a), b), bounded_exp);
        return {a.holds(0) ? 0 : value.low, value.high};
      }
      case Operation::min:
        return {std::min(a.low, b.low), std::min(a.high, b.high)};
      default:
        return {std::max(a.low, b.low), std::max(a.high, b.high)};
    }
  }

  std::vector<Interval> stack_;
  bool pole_ = false;
};

}  // namespace driftwalk
