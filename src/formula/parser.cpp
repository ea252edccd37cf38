// By recursive descent:
//
//   sum     = product {("+" | "-") product}
//   product = signed {("*" | "/") signed}
//   signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//   atom    = number | name | name "(" sum ["," sum] ")" | "(" sum ")"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <string>

#include "driftwalk/error.hpp"
#include "formula/formula.hpp"

namespace driftwalk {
namespace {

constexpr std::pair<std::string_view, Operation> kFunctions[] = {
    {"abs", Operation::abs},   {"sqrt", Operation::sqrt}, {"exp", Operation::exp},
    {"log", Operation::log},   {"ln", Operation::log},    {"sin", Operation::sin},
    {"cos", Operation::cos},   {"tan", Operation::tan},   {"atan", Operation::atan},
    {"sinh", Operation::sinh}, {"cosh", Operation::cosh}, {"tanh", Operation::tanh},
    {"pow", Operation::power}, {"min", Operation::min},   {"max", Operation::max}};

constexpr double kLargestWholePower = 1000;

bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }
bool is_name_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

/// The name that the text starts with, in lower case.
std::string leading_name(std::string_view text) {
  std::string word;
  for (const char c : text) {
    if (!is_name_letter(c) && !is_decimal_digit(c)) break;
    word += c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
  }
  return word;
}

/// Calls visit(place, name) for each name. The e of 1e-3 is none.
template <class Visit>
void for_each_name(std::string_view text, Visit visit) {
  for (std::size_t at = 0; at < text.size();) {
    const std::string word = leading_name(text.substr(at));
    const bool is_exponent = at > 0 && text[at - 1] == '.';
    if (is_name_letter(text[at]) && !is_exponent) visit(at, word);
    at += std::max<std::size_t>(word.size(), 1);
  }
}

class FormulaParser {
 public:
  FormulaParser(std::string_view text, int dim, std::string_view option, Constants constants = {})
      : text_(text), option_(option), dim_(dim), constants_(std::move(constants)) {}

  std::vector<Instruction> parse() {
    if (text_.size() > kLongestFormula) {
      throw InputError(fmt::format("{}: the formula has {} characters; shorten it to {}", option_,
                                   text_.size(), kLongestFormula));
    }
    sum();
    if (peek() == ')') refuse("this ')' closes nothing", "remove it, or add its '('");
    if (at_ < text_.size()) refuse_sequel();
    return program_;
  }

 private:
  [[noreturn]] void refuse(std::string_view cause, std::string_view remedy) const {
    constexpr std::size_t kShown = 20;
    std::string before(text_.substr(0, at_).substr(at_ - std::min(at_, kShown)));
    std::ranges::replace(before, '\t', ' ');
    const std::string place =
        at_ == 0 ? "" : fmt::format(" (after '{}{}')", at_ > kShown ? "..." : "", before);
    throw InputError(
        fmt::format("{}: at character {}{}, {}; {}", option_, at_ + 1, place, cause, remedy));
  }

  /// For what stands where an operator should.
  [[noreturn]] void refuse_sequel() {
    const char c = peek();
    if (is_name_letter(c) || is_decimal_digit(c) || c == '(' || c == '.')
      refuse("an operator is missing", "write a product with *, as in 0.5*x^2");
    if (c == ',') refuse("a comma is out of place", "write numbers with a point, as in 0.5");
    refuse("this is no operator", "use + - * / ^ and round brackets, in plain ASCII");
  }

  char peek() {
    while (at_ < text_.size() && (text_[at_] == ' ' || text_[at_] == '\t')) ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool take(std::string_view token) {
    peek();
    if (!text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
  }

  void close_bracket() {
    if (take(")")) return;
    if (at_ < text_.size()) refuse_sequel();
    refuse("a bracket is still open", "add its ')'");
  }

  bool ends_in_numbers(int count) const {
    return std::all_of(program_.end() - count, program_.end(),
                       [](const Instruction& last) { return last.operation == Operation::number; });
  }

  /// Arithmetic on numbers is done here, so that x^-2 and x^(4/2) have whole exponents too.
  void emit(Operation operation) {
    using enum Operation;
    const double b = program_.back().argument;
    if (operation == negate && ends_in_numbers(1)) {
      program_.back().argument = -b;
    } else if (operation == power && ends_in_numbers(1) && b == std::round(b) &&
               std::abs(b) <= kLargestWholePower) {
      program_.back().operation = whole_power;
    } else if (operation >= add && operation <= divide && ends_in_numbers(2)) {
      program_.pop_back();
      double& a = program_.back().argument;
      if (operation == divide && b == 0) refuse("this divides by zero", "change the divisor");
      a = operation == add        ? a + b
          : operation == subtract ? a - b
          : operation == divide   ? a / b
                                  : a * b;
      if (!std::isfinite(a)) refuse("the value is out of range", "use smaller numbers");
    } else {
      program_.push_back({operation});
    }
  }

  // The depth is limited in signed_factor(), which every cycle passes.
  // NOLINTBEGIN(misc-no-recursion)

  void sum() {
    product();
    while (peek() == '+' || peek() == '-') {
      const Operation operation = text_[at_++] == '+' ? Operation::add : Operation::subtract;
      product();
      emit(operation);
    }
  }

  void product() {
    signed_factor();
    while (peek() == '*' || peek() == '/') {
      const Operation operation = text_[at_++] == '*' ? Operation::multiply : Operation::divide;
      signed_factor();
      emit(operation);
    }
  }

  void signed_factor() {
    if (++depth_ > kDeepestFormula)
      refuse(fmt::format("it is nested more than {} deep", kDeepestFormula), "simplify it");
    if (take("-")) {
      signed_factor();
      emit(Operation::negate);
    } else if (take("+")) {
      signed_factor();
    } else {
      atom();
      if (take("^") || take("**")) {
        signed_factor();
        emit(Operation::power);
      }
    }
    --depth_;
  }

  void atom() {
    const char c = peek();
    if (take("(")) {
      sum();
      close_bracket();
    } else if (is_decimal_digit(c) || c == '.') {
      number();
    } else if (is_name_letter(c)) {
      name();
    } else {
      refuse(at_ < text_.size() ? "a value is missing" : "the formula ends too early",
             "give a number, " + variables() + ", a function or '(' here, in plain ASCII");
    }
  }

  void name() {
    const std::string word = leading_name(text_.substr(at_));
    const std::size_t end = at_ + word.size();
    const auto* function = std::ranges::find(kFunctions, word, [](auto& f) { return f.first; });
    if (function == std::end(kFunctions)) {
      program_.push_back(value_named(word));
      at_ = end;
      return;
    }
    at_ = end;
    const std::string usage =
        fmt::format("write {}({})", word, operands_of(function->second) == 1 ? "x" : "x, 2");
    if (!take("(")) refuse("a function needs brackets", usage);
    sum();
    if (operands_of(function->second) == 2) {
      if (!take(",")) refuse("a second argument is missing", usage);
      sum();
    }
    close_bracket();
    emit(function->second);
  }

  // NOLINTEND(misc-no-recursion)

  std::string variables() const { return dim_ == kOfDistance ? "r" : "x, y, z, r"; }

  Instruction value_named(const std::string& word) const {
    if (word == "pi") return {Operation::number, std::numbers::pi};
    if (word == "e") return {Operation::number, std::numbers::e};
    if (word == "r") return {Operation::radius};
    if (constants_.contains(word)) return {Operation::number, constants_.at(word)};
    if (word != "x" && word != "y" && word != "z") {
      std::string known = variables() + ", pi, e";
      for (const auto& function : kFunctions) known.append(", ").append(function.first);
      for (const auto& constant : constants_) known.append(", ").append(constant.first);
      refuse(fmt::format("'{:.30}' is unknown", word),
             fmt::format("use numbers and {}, or give --define {:.30}=VALUE", known, word));
    }
    const int axis = word[0] - 'x';
    if (dim_ == kOfDistance) refuse(fmt::format("a pair has no {}", word), "use its distance r");
    if (axis >= dim_) {
      refuse(fmt::format("there is no {} in {}D", word, dim_),
             fmt::format("leave it out, or give --dim {}", axis + 1));
    }
    return {Operation::coordinate, static_cast<double>(axis)};
  }

  void number() {
    double value = 0;
    const auto [end, error] =
        std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (error != std::errc()) refuse("this is no usable number", "write it as 0.5 or 2e-3");
    at_ = end - text_.data();
    program_.push_back({Operation::number, value});
  }

  std::string_view text_;
  std::string_view option_;
  int dim_;
  Constants constants_;
  std::size_t at_ = 0;
  int depth_ = 0;
  std::vector<Instruction> program_;
};

}  // namespace

Formula::Formula(std::string_view text, int dim, std::string_view option)
    : program(FormulaParser(text, dim, option).parse()) {
  int height = 0;
  for (const Instruction& instruction : program)
    stack_size = std::max(stack_size, height += 1 - operands_of(instruction.operation));
}

bool is_reserved_name(std::string_view name) {
  constexpr std::string_view kValues[] = {"x", "y", "z", "r", "pi", "e"};
  return std::ranges::count(kValues, name) > 0 ||
         std::ranges::any_of(kFunctions, [&](const auto& f) { return f.first == name; });
}

std::vector<std::string> free_names(std::string_view text) {
  std::vector<std::string> names;
  for_each_name(text, [&](std::size_t /*place*/, const std::string& name) {
    if (!is_reserved_name(name)) names.push_back(name);
  });
  return names;
}

std::string plain_formula(std::string_view text, int dim, std::string_view option,
                          const Constants& constants, double length) {
  FormulaParser(text, dim, option, constants).parse();
  std::string plain;
  std::size_t copied = 0;
  for_each_name(text, [&](std::size_t place, const std::string& name) {
    const bool is_length = name == "x" || name == "y" || name == "z" || name == "r";
    if (!constants.contains(name) && !(is_length && length != 1)) return;
    plain += text.substr(copied, place - copied);
    copied = place + name.size();
    const double value = is_length ? length : constants.at(name);
    plain += is_length             ? fmt::format("({}*{})", value, name)
             : std::signbit(value) ? fmt::format("({})", value)
                                   : fmt::format("{}", value);
  });
  return plain.append(text.substr(copied));
}

}  // namespace driftwalk
