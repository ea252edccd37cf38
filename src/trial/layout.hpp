#pragma once

// The one place where the named blocks of a trial function's parameters become a flat list.

#include <array>
#include <span>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

/// In the order of the list, which stored parameters rely on. The factors of a wave function append
/// their derivatives in this order too.
enum class Part {
  alpha,
  beta,
  jastrow,
  sharing,
  stars,
  nuclear,
  many_body,
  pairing,
  orbitals,
  weights
};

struct ParameterBlock {
  Part part;
  std::size_t offset;  ///< in the flat list
  std::vector<std::string> names;

  std::size_t size() const { return names.size(); }
};

class ParameterLayout {
 public:
  /// It depends on the trial function's form alone, and not on its values.
  ParameterLayout(const Model& model, const TrialFunction& trial);

  const std::vector<ParameterBlock>& blocks() const { return blocks_; }
  const ParameterBlock& operator[](Part part) const { return blocks_[static_cast<int>(part)]; }

  std::vector<std::string> names() const;
  /// How many of them are TrialFunction::coefficients.
  std::size_t coefficients() const;

  /// Those of one part, from Part::jastrow on.
  std::span<const double> coefficients(Part part, const TrialFunction& trial) const;

  std::vector<double> values(const TrialFunction& trial) const;
  TrialFunction with(TrialFunction trial, const std::vector<double>& values) const;

  /// `own`, with each block taken from `values` if the `other` layout has it alike.
  std::vector<double> merged(std::vector<double> own, const ParameterLayout& other,
                             const std::vector<double>& values) const;

 private:
  std::vector<ParameterBlock> blocks_;
};

inline std::span<const double> coefficients_of(Part part, const Model& model,
                                               const TrialFunction& trial) {
  return ParameterLayout(model, trial).coefficients(part, trial);
}

const JastrowKind& jastrow_of(const Model& model, const TrialFunction& trial);

/// As the layout's values() and with(), which need to know no more than this.
std::vector<double> values_of(const TrialFunction& trial, bool has_beta);
TrialFunction with_values(TrialFunction trial, bool has_beta, const std::vector<double>& values);

/// The trial function without its many-body factor, backflow, pairing and orbital coefficients.
TrialFunction simple_part(const Model& model, const TrialFunction& trial);

/// The parameters of `whole` that make it its simple part with the parameters `simple`.
std::vector<double> with_zero_parts(const Model& model, const TrialFunction& whole,
                                    const std::vector<double>& simple);

}  // namespace driftwalk
