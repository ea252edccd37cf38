#pragma once

#include "wavefunction/network/inputs.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The first layer: s_i = Σ own features + Σ_j R(r_ij), and v_i = Σ own features + Σ_j Q(r_ij)
/// d_ij.
template <int Dim>
class Embedding {
 public:
  using Inputs = NetworkInputs<Dim>;

  /// `weights` are those of the whole network.
  Embedding(const Inputs& inputs, const Channels* weights) : in_(inputs), weights_(weights) {}

  void forward(int chain, Field& out) const {
    for (int c = 0; c <= Dim; ++c) {
      for (int i = 0; i < in_.particles(); ++i) out[c][i] = own(i, c, 0, chain);
    }
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      const Channels r = pair.radial(Inputs::kValue, weights_ + scalar_row(pair));
      const Channels q = pair.radial(Inputs::kValue, weights_ + vector_row(pair));
      out[0][pair.i] += r;
      out[0][pair.j] += r;
      for (int a = 0; a < Dim; ++a) {
        out[1 + a][pair.i] = fma(q, pair.d[a], out[1 + a][pair.i]);
        out[1 + a][pair.j] = fnma(q, pair.d[a], out[1 + a][pair.j]);
      }
    }
  }

  /// `forces` is [axis][particle]; the sum of its lanes is the gradient.
  void add_forces(int chain, const Field& adjoint, Field& forces) const {
    for (int i = 0; i < in_.particles(); ++i) {
      for (int c = 0; c <= Dim; ++c) {
        for (int b = 0; b < Dim; ++b)
          forces[b][i] = fma(adjoint[c][i], own(i, c, 1 + b, chain), forces[b][i]);
      }
    }
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      const PairAdjoint by(pair, adjoint);
      const Channels q = pair.radial(Inputs::kValue, weights_ + vector_row(pair));
      const Channels along = fma(by.r, pair.radial(Inputs::kRate, weights_ + scalar_row(pair)),
                                 by.q * pair.radial(Inputs::kRate, weights_ + vector_row(pair)));
      for (int a = 0; a < Dim; ++a) {
        const Channels force = fma(along, pair.d[a], q * by.q_d[a]);
        forces[a][pair.i] += force;
        forces[a][pair.j] -= force;
      }
    }
  }

  /// `slopes` are those of the whole network.
  void add_slopes(int chain, const Field& adjoint, Channels* slopes) const {
    for (int c = 0; c <= Dim; ++c) {
      for (int f = 0; f < in_.features(c); ++f) {
        Channels& sum = slopes[in_.first_row(c) + f];
        for (int i = 0; i < in_.particles(); ++i)
          sum = fma(adjoint[c][i], in_.own(i, c, f, 0, chain), sum);
      }
    }
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      const PairAdjoint by(pair, adjoint);
      pair.add_slopes(by.r, slopes + scalar_row(pair));
      pair.add_slopes(by.q, slopes + vector_row(pair));
    }
  }

  void differentiate(int chain, Jets& out) const {
    in_.has_each_pair_once() ? fill<false>(chain, out) : fill<true>(chain, out);
  }

 private:
  template <bool Adds>
  void fill(int chain, Jets& out) const {
    const int last = out.coordinates();
    for (int c = 0; c <= Dim; ++c) {
      for (int i = 0; i < in_.particles(); ++i) {
        if constexpr (Adds) std::fill_n(out(c, i), last, Channels(0));
        for (int b = 0; b < Dim; ++b) out(c, i)[i * Dim + b] = own(i, c, 1 + b, chain);
        out(c, i)[last] = own(i, c, 1 + Dim, chain);
      }
    }
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      const int i = pair.i, j = pair.j;
      // A term of particle i, with its derivative by d_b. Particle j has it times `sign`.
      const auto place = [&](int c, int b, const Channels& slope, float sign) {
        out(c, i)[i * Dim + b] += slope;
        put<Adds>(-slope, out(c, i)[j * Dim + b]);
        put<Adds>(slope * sign, out(c, j)[i * Dim + b]);
        out(c, j)[j * Dim + b] = fnma(slope, sign, out(c, j)[j * Dim + b]);
      };
      const Channels *of_r = weights_ + scalar_row(pair), *of_q = weights_ + vector_row(pair);
      const Channels r_rate = pair.radial(Inputs::kRate, of_r);
      const Channels r_curve = pair.radial(Inputs::kCurve, of_r) * 2;
      const Channels q = pair.radial(Inputs::kValue, of_q);
      const Channels q_rate = pair.radial(Inputs::kRate, of_q);
      const Channels q_curve = fma(q_rate, 2, pair.radial(Inputs::kCurve, of_q)) * 2;
      out(0, i)[last] += r_curve;
      out(0, j)[last] += r_curve;
      for (int a = 0; a < Dim; ++a) {
        place(0, a, r_rate * pair.d[a], 1);
        for (int b = 0; b < Dim; ++b)
          place(1 + a, b, fma(q_rate, pair.d[a] * pair.d[b], a == b ? q : Channels(0)), -1);
        out(1 + a, i)[last] = fma(q_curve, pair.d[a], out(1 + a, i)[last]);
        out(1 + a, j)[last] = fnma(q_curve, pair.d[a], out(1 + a, j)[last]);
      }
    }
  }

  using Pair = typename Inputs::Pair;

  /// The derivatives of the output by a pair's R, by Q d, and by Q.
  struct PairAdjoint {
    DRIFTWALK_INLINE PairAdjoint(const Pair& pair, const Field& adjoint)
        : r(adjoint[0][pair.i] + adjoint[0][pair.j]), q(0) {
      for (int a = 0; a < Dim; ++a) {
        q_d[a] = adjoint[1 + a][pair.i] - adjoint[1 + a][pair.j];
        q = fma(q_d[a], pair.d[a], q);
      }
    }

    Channels r;
    Channels q;
    Channels q_d[Dim];
  };

  static int scalar_row(const Pair& pair) {
    return network_rows::kEmbedding + pair.channel * network_rows::kOfEmbedding;
  }
  static int vector_row(const Pair& pair) {
    return scalar_row(pair) + network_rows::kScalarToVector;
  }

  DRIFTWALK_INLINE Channels own(int i, int component, int slot, int chain) const {
    const Channels* rows = weights_ + in_.first_row(component);
    Channels sum = 0;
    for (int f = 0; f < in_.features(component); ++f)
      sum = fma(rows[f], in_.own(i, component, f, slot, chain), sum);
    return sum;
  }

  const Inputs& in_;
  const Channels* weights_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
