#include "trial/layout.hpp"

#include <algorithm>
#include <utility>

#include "driftwalk/error.hpp"
#include "trial/box_terms.hpp"
#include "trial/many_body_terms.hpp"
#include "trial/network_layout.hpp"
#include "trial/nuclear_terms.hpp"
#include "trial/orbital_terms.hpp"
#include "trial/pairing.hpp"
#include "trial/sharing_terms.hpp"
#include "trial/sum_weights.hpp"

namespace driftwalk {

const JastrowKind& jastrow_of(const Model& model, const TrialFunction& trial) {
  const JastrowKind& kind = entry_named(model.catalogue().jastrows, trial.jastrow, "--jastrow");
  if (model.is_periodic() && kind.name != kBoxJastrow && kind.name != "none")
    throw InputError("--jastrow " + kind.name +
                     " is for finite systems, and not a box; leave it out");
  return kind;
}

ParameterLayout::ParameterLayout(const Model& model, const TrialFunction& trial) {
  std::size_t offset = 0;
  const auto add = [&](Part part, std::vector<std::string> names) {
    offset += blocks_.emplace_back(ParameterBlock{part, offset, std::move(names)}).size();
  };
  const JastrowKind& jastrow = jastrow_of(model, trial);
  add(Part::alpha, {"alpha"});
  add(Part::beta, std::vector<std::string>(jastrow.has_beta ? 1 : 0, "beta"));
  add(Part::jastrow, jastrow.coefficient_names(model));
  add(Part::sharing, names_of(sharing_terms(model, trial)));
  add(Part::stars, has_further_stars(model, trial) ? model.derived(further_stars).names()
                                                   : std::vector<std::string>());
  add(Part::nuclear, names_of(nuclear_terms(model, trial)));
  add(Part::many_body, names_of(many_body_terms(model, trial)));
  add(Part::pairing, names_of(pairing_terms(model, trial)));
  add(Part::orbitals, names_of(orbital_terms(model, trial)));
  add(Part::weights, weight_names(model, trial));
}

std::vector<std::string> ParameterLayout::names() const {
  std::vector<std::string> all;
  for (const ParameterBlock& block : blocks_)
    all.insert(all.end(), block.names.begin(), block.names.end());
  return all;
}

std::size_t ParameterLayout::coefficients() const {
  return blocks_.back().offset + blocks_.back().size() - (*this)[Part::jastrow].offset;
}

std::span<const double> ParameterLayout::coefficients(Part part, const TrialFunction& trial) const {
  const ParameterBlock& block = (*this)[part];
  return std::span(trial.coefficients)
      .subspan(block.offset - (*this)[Part::jastrow].offset, block.size());
}

std::vector<double> ParameterLayout::values(const TrialFunction& trial) const {
  return values_of(trial, (*this)[Part::beta].size() > 0);
}

TrialFunction ParameterLayout::with(TrialFunction trial, const std::vector<double>& values) const {
  trial.coefficients.resize(coefficients());
  return with_values(std::move(trial), (*this)[Part::beta].size() > 0, values);
}

std::vector<double> ParameterLayout::merged(std::vector<double> own, const ParameterLayout& other,
                                            const std::vector<double>& values) const {
  own.resize(blocks_.back().offset + blocks_.back().size());
  for (const ParameterBlock& block : blocks_) {
    const ParameterBlock& source = other[block.part];
    for (std::size_t k = 0; source.names == block.names && k < block.size(); ++k)
      own[block.offset + k] = values.at(source.offset + k);
  }
  return own;
}

std::vector<double> values_of(const TrialFunction& trial, bool has_beta) {
  std::vector<double> values{trial.alpha};
  if (has_beta) values.push_back(trial.beta);
  values.insert(values.end(), trial.coefficients.begin(), trial.coefficients.end());
  return values;
}

TrialFunction with_values(TrialFunction trial, bool has_beta, const std::vector<double>& values) {
  std::size_t k = 0;
  trial.alpha = values.at(k++);
  if (has_beta) trial.beta = values.at(k++);
  for (double& c : trial.coefficients) c = values.at(k++);
  return trial;
}

TrialFunction simple_part(const Model& model, const TrialFunction& trial) {
  TrialFunction simple = without_network(trial);
  simple.many_body = simple.backflow = simple.pairing = false;
  if (!trial.has_scaled_orbitals() && !model.is_periodic()) simple.orbitals = "mean-field";
  const ParameterLayout whole(model, trial), part(model, simple);
  return part.with(simple, part.merged({}, whole, whole.values(trial)));
}

std::vector<double> with_zero_parts(const Model& model, const TrialFunction& whole,
                                    const std::vector<double>& simple) {
  return ParameterLayout(model, whole).merged({}, {model, simple_part(model, whole)}, simple);
}

}  // namespace driftwalk
