#pragma once

#include <vector>

#include "wavefunction/network/tensors.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// What each particle does on its own. Channel by channel, with matrices A, B, C and G:
///
///   p = A v,   z = B s + C (p · v) + bias,   y = z/√(1 + z²),   s′ = s + y,   v′ = v + (G y) p.
///
/// The last layer has s′ = y, so that U is bounded.
template <int Dim>
class NodeLayer {
 public:
  /// What forward() keeps for the other passes.
  struct Tape {
    explicit Tape(int particles) : in(1 + Dim, particles), p(Dim, particles), rest(4, particles) {}

    Field in;
    Field p;
    Field rest;  // see Kept
  };

  NodeLayer(int particles, const Channels* weights, bool is_last)
      : count_(particles),
        weights_(weights),
        keeps_(is_last ? 0 : 1),
        transposed_(network_rows::kBias),
        scratch_(Dim + 3, Dim * particles + 1) {
    for (int row = 0; row < network_rows::kBias; row += kChannels)
      transpose(weights + row, &transposed_[row]);
  }

  /// From tape.in.
  void forward(Tape& tape, Field& out) const {
    using namespace network_rows;
    const Field& in = tape.in;
    Channels *dots = tape.rest[kDots], *y = tape.rest[kY], *gate = tape.rest[kGateValue];
    mix(in[1], weights_ + kVectorMix, tape.p[0], Dim * count_);
    for (int i = 0; i < count_; ++i) {
      Channels sum = 0;
      for (int a = 0; a < Dim; ++a) sum = fma(tape.p[a][i], in[1 + a][i], sum);
      dots[i] = sum;
      y[i] = weights_[kBias];
    }
    mix<true>(in[0], weights_ + kFromScalars, y, count_);
    mix<true>(dots, weights_ + kFromDots, y, count_);
    for (int i = 0; i < count_; ++i) {
      y[i] *= tape.rest[kDamping][i] = reciprocal(root(fma(y[i], y[i], 1)));
      out[0][i] = fma(in[0][i], keeps_, y[i]);
    }
    mix(y, weights_ + kGate, gate, count_);
    for (int a = 0; a < Dim; ++a) {
      for (int i = 0; i < count_; ++i) out[1 + a][i] = fma(gate[i], tape.p[a][i], in[1 + a][i]);
    }
  }

  /// Turns the derivatives by its output into those by its input. It sets those by its weights,
  /// unless `slopes` is null.
  void backward(const Tape& tape, Field& adjoint, Channels* slopes) {
    using namespace network_rows;
    Channels *by_p = scratch_[0], *by_gate = scratch_[1], *by_z = scratch_[2];
    Channels* by_dots = scratch_[3];
    for (int i = 0; i < count_; ++i) {
      Channels sum = 0;
      for (int a = 0; a < Dim; ++a) sum = fma(adjoint[1 + a][i], tape.p[a][i], sum);
      by_gate[i] = sum;
    }
    mix(by_gate, &transposed_[kGate], by_z, count_);
    for (int i = 0; i < count_; ++i) {
      const Channels damping = tape.rest[kDamping][i];
      by_z[i] = (by_z[i] + adjoint[0][i]) * (damping * damping * damping);
      adjoint[0][i] *= keeps_;
    }
    mix<true>(by_z, &transposed_[kFromScalars], adjoint[0], count_);
    mix(by_z, &transposed_[kFromDots], by_dots, count_);
    for (int a = 0; a < Dim; ++a) {
      for (int i = 0; i < count_; ++i) {
        Channels& by_v = adjoint[1 + a][i];
        by_p[a * count_ + i] = fma(by_v, tape.rest[kGateValue][i], by_dots[i] * tape.in[1 + a][i]);
        by_v = fma(by_dots[i], tape.p[a][i], by_v);
      }
    }
    mix<true>(by_p, &transposed_[kVectorMix], adjoint[1], Dim * count_);
    if (slopes == nullptr) return;
    outer_sum(tape.in[1], by_p, slopes + kVectorMix, Dim * count_);
    outer_sum(tape.in[0], by_z, slopes + kFromScalars, count_);
    outer_sum(tape.rest[kDots], by_z, slopes + kFromDots, count_);
    outer_sum(tape.rest[kY], by_gate, slopes + kGate, count_);
    slopes[kBias] = 0;
    for (int i = 0; i < count_; ++i) slopes[kBias] += by_z[i];
  }

  /// Turns the jets of its input into those of its output. A product's Laplacian also has twice
  /// the product of its factors' gradients.
  void differentiate(const Tape& tape, Jets& jets) {
    for (int i = 0; i < count_; ++i) {
      differentiate_dots(tape, jets, i);
      differentiate_scalars(tape, jets, i);
      differentiate_vectors(tape, jets, i);
    }
  }

 private:
  enum Kept : int { kDots, kY, kDamping, kGateValue };  // the damping is 1/√(1 + z²)
  enum Scratch : int { kOfDots = Dim, kOfY, kOfGate };  // after the jets of p

  void differentiate_dots(const Tape& tape, const Jets& jets, int i) {
    const int last = jets.coordinates();
    Channels* dots = scratch_[kOfDots];
    Channels p[Dim], v[Dim], crossed[Dim];
    const Channels *of_p[Dim], *of_v[Dim];
    for (int a = 0; a < Dim; ++a) {
      mix(jets(1 + a, i), weights_ + network_rows::kVectorMix, scratch_[a], last + 1);
      p[a] = tape.p[a][i];
      v[a] = tape.in[1 + a][i];
      crossed[a] = 0;
      of_p[a] = scratch_[a];
      of_v[a] = jets(1 + a, i);
    }
    for (int t = 0; t <= last; ++t) {
      Channels sum = 0;
      for (int a = 0; a < Dim; ++a) {
        sum = fma(of_p[a][t], v[a], fma(of_v[a][t], p[a], sum));
        if (t < last) crossed[a] = fma(of_p[a][t], of_v[a][t], crossed[a]);
      }
      dots[t] = sum;
    }
    for (int a = 0; a < Dim; ++a) dots[last] = fma(crossed[a], 2, dots[last]);
  }

  void differentiate_scalars(const Tape& tape, Jets& jets, int i) {
    const int last = jets.coordinates();
    Channels *s = jets(0, i), *y = scratch_[kOfY];
    mix(s, weights_ + network_rows::kFromScalars, y, last + 1);
    mix<true>(scratch_[kOfDots], weights_ + network_rows::kFromDots, y, last + 1);
    const Channels damping = tape.rest[kDamping][i], rate = damping * damping * damping;
    const Channels keeps = keeps_;
    Channels steepness = 0;
    for (int t = 0; t < last; ++t) {
      steepness = fma(y[t], y[t], steepness);
      y[t] *= rate;
      s[t] = fma(s[t], keeps, y[t]);
    }
    y[last] = fnma(steepness, tape.rest[kY][i] * damping * 3, y[last]) * rate;
    s[last] = fma(s[last], keeps, y[last]);
  }

  void differentiate_vectors(const Tape& tape, Jets& jets, int i) {
    const int last = jets.coordinates();
    Channels* of_gate = scratch_[kOfGate];
    mix(scratch_[kOfY], weights_ + network_rows::kGate, of_gate, last + 1);
    const Channels gate = tape.rest[kGateValue][i];
    for (int a = 0; a < Dim; ++a) {
      Channels *v = jets(1 + a, i), *of_p = scratch_[a];
      const Channels p = tape.p[a][i];
      Channels crossed = 0;
      for (int t = 0; t < last; ++t) {
        crossed = fma(of_gate[t], of_p[t], crossed);
        v[t] = fma(of_gate[t], p, fma(of_p[t], gate, v[t]));
      }
      v[last] = fma(of_gate[last], p, fma(of_p[last], gate, fma(crossed, 2, v[last])));
    }
  }

  int count_;
  const Channels* weights_;
  float keeps_;  // the share of s in s′
  std::vector<Channels> transposed_;
  Field scratch_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
