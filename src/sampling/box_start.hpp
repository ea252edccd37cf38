#pragma once

#include <random>

#include "model/model.hpp"

namespace driftwalk {

/// Random places in a periodic box, none of them close to another. A crystal's are near its sites.
std::vector<Place> box_start(const Model& model, std::mt19937_64& generator);

}  // namespace driftwalk
