#pragma once

// A user's formula in x, y, z and r, as a program for a stack machine.

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

inline constexpr int kLongestFormula = 2000;  ///< characters
inline constexpr int kDeepestFormula = 40;    ///< brackets, signs and powers within each other

enum class Operation {
  number,
  coordinate,
  radius,
  // These replace the top of the stack,
  negate,
  whole_power,
  abs,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tan,
  atan,
  sinh,
  cosh,
  tanh,
  // and these its top two.
  add,
  subtract,
  multiply,
  divide,
  power,
  min,
  max
};

constexpr int operands_of(Operation operation) {
  return operation < Operation::negate ? 0 : operation < Operation::add ? 1 : 2;
}

struct Instruction {
  Operation operation;
  double argument = 0;  ///< the number, the axis, or the whole exponent
};

inline constexpr int kOfDistance = 0;  ///< in place of a dimension, for a formula in r alone

struct Formula {
  /// Throws InputError, which starts with `option` and has the place of the fault.
  Formula(std::string_view text, int dim, std::string_view option = "--potential");

  std::vector<Instruction> program;
  int stack_size = 0;
};

/// By their names, in lower case.
using Constants = std::map<std::string, double>;

/// Whether formulas have a meaning of their own for this name, which is in lower case.
bool is_reserved_name(std::string_view name);

/// The names in a formula that are not reserved, in lower case. The text may be faulty.
std::vector<std::string> free_names(std::string_view text);

/// The formula with numbers in place of the constants, and with its coordinates times `length`.
/// Throws as Formula does, with places in the original text.
std::string plain_formula(std::string_view text, int dim, std::string_view option,
                          const Constants& constants, double length = 1);

/// A place, no farther than `reach` along any axis, where the formula divides by zero or takes the
/// logarithm of zero. Sampling would miss it; this bisects with interval arithmetic.
std::optional<std::array<double, 3>> find_pole(const Formula& formula, int dim, double reach);
/// The same for a formula in r alone.
std::optional<double> find_pole_between(const Formula& formula, double nearest, double reach);

}  // namespace driftwalk
