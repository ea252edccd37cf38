#pragma once

// Variational Monte Carlo in one call, on the calling thread.

#include <cstdint>

#include "driftwalk/error.hpp"
#include "driftwalk/estimate.hpp"
#include "driftwalk/system.hpp"

namespace driftwalk {

struct VmcOptions {
  std::uint64_t samples = 1'000'000;
  std::uint64_t chains = 32;
  std::uint64_t seed = 1;
};

struct VmcEstimates {
  EnergyAnalysis energy;
  Observables observables;
};

/// Gives the numbers of `driftwalk run` with the same settings. Throws InputError for bad ones.
VmcEstimates run_vmc(const System& system, const TrialFunction& trial, const VmcOptions& options);

}  // namespace driftwalk
