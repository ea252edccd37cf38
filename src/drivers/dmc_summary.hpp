#pragma once

// The result of `dmc`, as summary.json and observables.h5 have it (docs/formats.md).

#include "drivers/observables_file.hpp"
#include "methods/dmc_plan.hpp"

namespace driftwalk {

void add_dmc_result(Json& summary, const Model& model, const ObservablePlan& asked,
                    const DmcResult& result);

/// The extrapolated ones, and then the mixed, the variational and the pure.
DistributionSets distribution_sets(const ObservablePlan& asked, const DmcResult& result);

}  // namespace driftwalk
