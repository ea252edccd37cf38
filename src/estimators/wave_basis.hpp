#pragma once

#include <random>

#include "model/box.hpp"

namespace driftwalk {

/// What a CloudBasis is in a periodic box: a constant, and then the cosine and the sine of each of
/// the longest waves. They are orthonormal.
class WaveBasis {
 public:
  explicit WaveBasis(const Model& model);

  int size() const { return 1 + 2 * static_cast<int>(vectors_.size()); }
  const std::vector<Place>& vectors() const { return vectors_; }
  double volume() const { return cell_.volume; }

  void evaluate(const Place& x, std::span<double> values) const;
  Place draw(std::mt19937_64& generator) const;

 private:
  Cell cell_;
  std::vector<Place> vectors_;
};

}  // namespace driftwalk
