// Exits with 0 if the compiler keeps the arithmetic that the kernels and the guards rely on.

#include <cmath>

#include "simd/target.hpp"

int main() {
  const volatile double fraction = 2.3, zero = 0, tiny = 1e-300;
  constexpr double kRound = 0x1.8p52;
  const bool rounds = (fraction + kRound) - kRound == 2;
  const bool sees_nan = std::isnan(zero / zero);
  const bool keeps_subnormals = tiny * 1e-10 > 0;
  return rounds && sees_nan && keeps_subnormals ? 0 : 1;
}
