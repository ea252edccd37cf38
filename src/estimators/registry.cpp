// The one place where estimators are registered (docs/extending.md).

#include "estimators/densities.hpp"
#include "estimators/estimator_set.hpp"
#include "estimators/pairs.hpp"
#include "estimators/periodic.hpp"

namespace driftwalk {

std::vector<NamedEstimator> registered_estimators(const EstimatorSetting& setting) {
  if (setting.cell) {
    return estimators_among<PairCorrelation<0>, PairCorrelation<1>, PairCorrelation<-1>,
                            StructureFactor, CellDensity>(setting);
  }
  return estimators_among<RadialDensity, RadialDensityUp, RadialDensityDown, LineDensity,
                          AxisDensity<0>, AxisDensity<1>, AxisDensity<2>, DensityMap,
                          SpinDensityMap, PairDistribution, PairDensityMap>(setting);
}

}  // namespace driftwalk
