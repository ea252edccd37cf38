#include "sampling/box_start.hpp"

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "driftwalk/random.hpp"
#include "model/box.hpp"

namespace driftwalk {
namespace {

/// On a ring, a determinant at uneven places is too ill-conditioned to invert.
std::vector<Place> ring_start(const Model& model, const Cell& cell, std::mt19937_64& generator) {
  const double turn = draw_uniform(generator);
  std::vector<Place> places(model.particles);
  for (int slot = 0, up = 0; slot < model.particles; ++slot) {
    const bool is_up = up * model.particles < (slot + 1) * model.up();
    const double share = turn + (slot + 0.3 * draw_uniform(generator)) / model.particles;
    places[is_up ? up++ : model.up() + slot - up] = cell.wrapped(cell.given.place({share, 0, 0}));
  }
  return places;
}

}  // namespace

/// Each particle takes the roomiest of a few places.
std::vector<Place> box_start(const Model& model, std::mt19937_64& generator) {
  constexpr int kUsualTries = 8, kMostTries = 100'000;
  const Box& box = box_of(model);
  if (model.dim == 1) return ring_start(model, box.cell, generator);
  std::vector<Place> places = box.bands.sites;
  for (Place& x : places) {
    for (int d = 0; d < model.dim; ++d) x[d] += 0.3 * box.spacing * (draw_uniform(generator) - 0.5);
    x = box.cell.wrapped(x);
  }
  while (std::ssize(places) < model.particles) {
    Place best{};
    double most_room = 0;
    for (int tries = 0; tries < kUsualTries || most_room <= 1.02 * model.force().core; ++tries) {
      if (tries == kMostTries)
        throw InputError("--hard-core: the spheres find no room; lower it, or --density");
      Place fractions{};
      for (int d = 0; d < model.dim; ++d) fractions[d] = draw_uniform(generator);
      const Place x = box.cell.given.place(fractions);
      double room = 1.5 * box.spacing;
      for (std::size_t j = 0; j < places.size() && room > most_room; ++j)
        room = std::min(room, box.cell.distance(displaced(x, -1, places[j])));
      if (room > most_room) best = x;
      most_room = std::max(most_room, room);
    }
    places.push_back(best);
  }
  return places;
}

}  // namespace driftwalk
