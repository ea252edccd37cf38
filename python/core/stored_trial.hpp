#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/engine.hpp"
#include "io/files.hpp"
#include "methods/team.hpp"
#include "model/model.hpp"

namespace driftwalk {

/// The trial function of a result, on plain arrays of positions: [sample][particle][axis].
class StoredTrial {
 public:
  struct Values {
    std::span<double> log_psi, phase, local_energy;  ///< [sample]
    std::span<double> gradient;                      ///< like the positions
  };

  /// `parameters` and the network's `weights` are those of the result's summary. Throws InputError.
  static StoredTrial of_result(const fs::path& directory,
                               const std::map<std::string, double>& parameters,
                               const std::vector<float>& weights);

  const System& system() const { return *model_; }
  std::size_t coordinates() const { return std::size_t{1} * model_->particles * model_->dim; }

  // The supervisor is asked now and then, and may throw to stop these.

  void evaluate(std::span<const double> positions, const Values& values,
                Supervisor& supervisor) const;

  /// Fills `positions` from |Ψ|², with `spacing` sweeps between two samples of one chain. If that
  /// is 0, it is several correlation times. Returns false if the warm-up did not settle.
  bool sample(std::span<double> positions, std::uint64_t seed, std::uint64_t spacing,
              Supervisor& supervisor) const;

 private:
  StoredTrial(ModelPtr model, TrialFunction trial)
      : model_(std::move(model)), trial_(std::move(trial)) {}

  ModelPtr model_;
  TrialFunction trial_;
};

}  // namespace driftwalk
