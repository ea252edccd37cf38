// The user's formula: its values on the vector path, and what is refused.

#include "formula/formula.hpp"

#include <gmock/gmock.h>

#include <functional>

#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"
#include "support/systems.hpp"
#include "system/confinement.hpp"

namespace driftwalk::testing {
namespace {

System formula_system(const std::string& formula, int dim) {
  return {.confinement = "formula", .dim = dim, .interaction = "none", .formula = formula};
}

double value_of(const std::string& formula, const Place& place) {
  const System system = formula_system(formula, 3);
  double value = 0;
  // No model is made, since few of these formulas have a well.
  const auto& kinds = catalogue().confinements;
  std::ranges::find(kinds, "formula", &Confinement::name)
      ->potential(system)({&place, 1}, {&value, 1});
  return value;
}

TEST(Formula, FollowsTheUsualPrecedence) {
  for (const auto& [formula, value] : {std::pair{"-x^2", -4.0},
                                       {"2^3^2", 512},
                                       {"x**-1", 0.5},
                                       {"12/x/y", 2},
                                       {"1 - x - y", -4},
                                       {"x + y*z^2", 110},
                                       {"(-x)^3 * --1", -8},
                                       {"1.5e1 + .5*r", 18.5}}) {
    EXPECT_NEAR(value_of(formula, {2, 3, 6}), value, 1e-12) << formula;
  }
}

TEST(Formula, FunctionsMatchTheStandardLibrary) {
  using std::pow;
  const std::pair<std::string, std::function<double(double)>> functions[] = {
      {"abs(x)", [](double x) { return std::abs(x); }},
      {"sqrt(x^2 + 1)", [](double x) { return std::hypot(x, 1); }},
      {"exp(x) + log(x^2)", [](double x) { return std::exp(x) + std::log(x * x); }},
      {"sin(7*x) + 2*cos(pi*x)", [](double x) { return std::sin(7 * x) + 2 * std::cos(M_PI * x); }},
      {"tan(x/9) + atan(x)", [](double x) { return std::tan(x / 9) + std::atan(x); }},
      {"sinh(x) + 2*cosh(x)", [](double x) { return std::sinh(x) + 2 * std::cosh(x); }},
      {"tanh(300*x)", [](double x) { return std::tanh(300 * x); }},
      {"abs(x)^1.5 + pow(e, x)", [](double x) { return pow(std::abs(x), 1.5) + std::exp(x); }},
      {"min(x, 1) + 2*max(x, -1)",
       [](double x) { return std::min(x, 1.) + 2 * std::max(x, -1.); }}};
  std::mt19937_64 generator(1);
  for (const auto& [formula, function] : functions) {
    for (int draw = 0; draw < 50; ++draw) {
      const double x = 3 * draw_normal(generator), exact = function(x);
      ASSERT_NEAR(value_of(formula, {x, 0, 0}), exact, 1e-12 * (1 + std::abs(exact))) << formula;
    }
  }
}

TEST(Formula, ItsVirialIsThatOfAnEigenstate) {
  const VmcResult result =
      sample(formula_well("cosh(x - 1) + sin(2*x)/(2 + x^2) + sqrt(1 + x^4)", 1, 1), 4e5);
  EXPECT_TRUE(agrees(result.virial_ratio, {1}, 0.02));
}

TEST(Formula, FaultsAreRefusedWithTheirPlaceAndRemedy) {
  const std::pair<std::string, const char*> cases[] = {
      {"0.5x^2", "at character 4 (after '0.5'), an operator is missing"},
      {"x^2 + (y^2", "a bracket is still open"},
      {"x^2 + y^2)", "at character 10"},
      {"x^2 + yy^2", "at character 7 (after 'x^2 + '), 'yy' is unknown"},
      {"0,5*r^2", "write numbers with a point"},
      {"r^2 + z", "there is no z in 2D"},
      {"r^2 +", "ends too early"},
      {std::string(41, '(') + "r" + std::string(41, ')'), "nested more than 40"},
      {"r" + std::string(2000, ' '), "shorten it"},
      {"x^2", "does not confine"},
      {"(x - y)^2", "does not confine"},
      {"r^2 - 0.001*x^3", "does not confine"},
      {"exp(-r^2)", "does not confine"},
      {"r^2 - 1/r", "not finite"},
      {"r^2 + 1/(x - 0.3)^2", "not finite"},
      {"r^2 + sqrt(x)", "not finite"}};
  for (const auto& [formula, message] : cases) {
    const System system = formula_system(formula, 2);
    EXPECT_THAT([&] { validate(system, default_trial(system)); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(message)))
        << formula;
  }
}

}  // namespace
}  // namespace driftwalk::testing
