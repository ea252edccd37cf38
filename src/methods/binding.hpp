#pragma once

// Whether a result is bound: below the energy that is left once one particle has gone far away.

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "methods/search.hpp"

namespace driftwalk {

/// A remainder is the system less one particle. It optimises and measures each with chains of its
/// own, and with a trial function that is at least as accurate as the job's.
class Binding {
 public:
  /// `job` must have its final system by the time of run(), or of loading a state that has begun.
  /// The orbitals that the present one calls for are worked out now.
  Binding(Ensemble& job, bool is_diffusion);

  /// Goes on from wherever the state is.
  void run();

  /// Once that has ended. Nothing if the energy is clearly below the threshold.
  std::optional<std::string> warning(const Estimate& energy) const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("thresholds", thresholds_);
    visit("is_measuring", is_measuring_);
    if (!is_measuring_) return;
    visit("ensemble", measurement().ensemble);
    visit("search", measurement().search);
    visit("vmc", measurement().vmc);
  }

 private:
  struct Measurement {
    Measurement(Ensemble& job, const Model& remainder, const TrialFunction& trial);

    Ensemble ensemble;
    Search search;
    Vmc vmc;
  };

  const std::vector<ModelPtr>& remainders();
  Measurement& measurement();

  Ensemble& job_;
  bool is_diffusion_;
  ModelPtr whole_;  // whose remainders these are
  std::vector<ModelPtr> remainders_;
  std::vector<Estimate> thresholds_;  // from the remainders so far
  bool is_measuring_ = false;
  std::unique_ptr<Measurement> measurement_;
};

}  // namespace driftwalk
