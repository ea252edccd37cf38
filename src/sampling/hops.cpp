#include "sampling/hops.hpp"

#include <algorithm>
#include <cmath>

#include "model/mean_field/mean_field.hpp"

namespace driftwalk {
namespace {

/// Two particles are alike under a trade, up to the sign.
bool gains_from_trades(const System& system) {
  return system.particles > 2 && system.up() > 0 && system.down() > 0;
}

std::size_t one_of(std::size_t count, double draw) {
  return std::min(static_cast<std::size_t>(draw * static_cast<double>(count)), count - 1);
}

}  // namespace

/// With an occupation, only trades are left: a jump would leave it.
bool needs_hops(const System& system) {
  return confinement_of(system).may_have_barriers && mean_field_of(system)->sharing.needs_hops &&
         (system.occupation.empty() || gains_from_trades(system));
}

Hops::Hops(const System& system)
    : wells_(wells_of(system)),
      dim_(system.dim),
      up_(system.up()),
      share_of_trades_(!system.occupation.empty()  ? 1
                       : gains_from_trades(system) ? 0.4
                                                   : 0) {}

double Hops::propose(std::span<Place> x, const Draws& draws) const {
  constexpr double kNever = -1e30;
  if (draws[0] < share_of_trades_) {
    std::swap(x[one_of(up_, draws[1])], x[up_ + one_of(x.size() - up_, draws[2])]);
    return 0;
  }
  Place& place = x[one_of(x.size(), draws[1])];
  const std::size_t from = well_of(wells_, place, dim_);
  const std::size_t to = (from + 1 + one_of(wells_.size() - 1, draws[2])) % wells_.size();
  double volume = 1;
  for (int d = 0; d < dim_; ++d) {
    const double ratio = wells_[to].widths[d] / wells_[from].widths[d];
    place[d] = wells_[to].place[d] + ratio * (place[d] - wells_[from].place[d]);
    volume *= ratio;
  }
  return well_of(wells_, place, dim_) == static_cast<int>(to) ? std::log(volume) : kNever;
}

}  // namespace driftwalk
