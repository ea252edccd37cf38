#include "system/wells.hpp"

#include <algorithm>

namespace driftwalk {

WellSite well_at(const Place& place, const Place& widths, int dim) {
  WellSite well{place, widths};
  for (int d = 0; d < dim; ++d) well.peak -= std::log(widths[d]) / 2;
  return well;
}

int well_of(std::span<const WellSite> wells, const Place& x, int dim) {
  const auto claim = [&](const WellSite& well) { return well.claim(x, dim); };
  return static_cast<int>(std::ranges::max_element(wells, {}, claim) - wells.begin());
}

void well_shares(std::span<const WellSite> wells, const Place& x, int dim, std::span<double> to) {
  for (std::size_t a = 0; a < wells.size(); ++a) to[a] = wells[a].claim(x, dim);
  const double highest = std::ranges::max(to);
  double sum = 0;
  for (double& share : to) sum += share = share < highest - 40 ? 0 : std::exp(share - highest);
  for (double& share : to) share /= sum;
}

}  // namespace driftwalk
