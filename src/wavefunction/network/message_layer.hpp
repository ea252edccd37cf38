#pragma once

#include <span>

#include "wavefunction/network/inputs.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// What the particles tell each other. Channel by channel, with d = x_i - x_j and four functions of
/// its length:
///
///   s_i′ = s_i + Σ_j (ss s_j + vs d · v_j),      v_i′ = v_i + Σ_j (sv s_j d + vv v_j).
template <int Dim>
class MessageLayer {
 public:
  using Inputs = NetworkInputs<Dim>;

  /// The factors of the linear map, for differentiate(). The layers can share them.
  struct Matrices {
    explicit Matrices(int particles)
        : ss(Jets::padded_rows(particles), particles), vv(ss), vs(Dim, ss), sv(vs) {}

    Field ss;
    Field vv;
    std::vector<Field> vs;  ///< times each axis of d
    std::vector<Field> sv;
  };

  MessageLayer(const Inputs& inputs, const Channels* weights) : in_(inputs), weights_(weights) {}

  void forward(int chain, const Field& in, Field& out) const {
    out = in;
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      send(pair, radials(pair, Inputs::kValue), in, out);
    }
  }

  /// Sets `by_in` from `by_out`. It adds to the `slopes` of its weights, or if they are null, to
  /// the `forces`.
  void backward(int chain, const Field& in, const Field& by_out, Field& by_in, Field& forces,
                Channels* slopes) const {
    by_in = by_out;
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      const int i = pair.i, j = pair.j;
      const Radials w = radials(pair, Inputs::kValue);
      send(pair, {w.ss, -w.vs, w.vv, -w.sv}, by_out, by_in);  // the transposed map

      Radials by{fma(by_out[0][i], in[0][j], by_out[0][j] * in[0][i]), 0, 0, 0};
      Channels by_sv_d[Dim], by_vs_d[Dim];
      for (int a = 0; a < Dim; ++a) {
        const int c = 1 + a;
        by_sv_d[a] = fnma(by_out[c][j], in[0][i], by_out[c][i] * in[0][j]);
        by_vs_d[a] = fnma(by_out[0][j], in[c][i], by_out[0][i] * in[c][j]);
        by.sv = fma(by_sv_d[a], pair.d[a], by.sv);
        by.vs = fma(by_vs_d[a], pair.d[a], by.vs);
        by.vv = fma(by_out[c][i], in[c][j], fma(by_out[c][j], in[c][i], by.vv));
      }
      if (slopes != nullptr) {
        using namespace network_rows;
        Channels* to = slopes + pair.channel * kOfMessage;
        pair.add_slopes(by.ss, to + kScalarToScalar);
        pair.add_slopes(by.sv, to + kScalarToVector);
        pair.add_slopes(by.vv, to + kVectorToVector);
        pair.add_slopes(by.vs, to + kVectorToScalar);
        continue;
      }
      const Radials rate = radials(pair, Inputs::kRate);
      const Channels along =
          fma(by.ss, rate.ss, by.sv * rate.sv) + fma(by.vv, rate.vv, by.vs * rate.vs);
      for (int a = 0; a < Dim; ++a) {
        const Channels force = fma(along, pair.d[a], fma(w.sv, by_sv_d[a], w.vs * by_vs_d[a]));
        forces[a][i] += force;
        forces[a][j] -= force;
      }
    }
  }

  /// The jets of its output: the map applied to those of its input, plus what its own factors add.
  void differentiate(int chain, const Field& in, const Jets& jets, Matrices& m, Jets& out) const {
    in_.has_each_pair_once() ? fill<false>(chain, m) : fill<true>(chain, m);
    Term of_scalars[1 + Dim] = {{&m.ss, 0}};
    for (int a = 0; a < Dim; ++a) of_scalars[1 + a] = {&m.vs[a], 1 + a};
    for (int left = 0; left < jets.stride(); left += kStrip) {
      for (int a = 0; a < Dim; ++a) {
        const Term of_vector[] = {{&m.sv[a], 0}, {&m.vv, 1 + a}};
        multiply(of_vector, jets, left, out(1 + a, 0));
      }
      multiply(of_scalars, jets, left, out(0, 0));
    }
    for (const int p : in_.pairs(chain)) {
      Pair pair = in_.pair(p, chain);
      const Radials w = radials(pair, Inputs::kValue), rate = radials(pair, Inputs::kRate);
      Radials curve = radials(pair, Inputs::kCurve);
      curve.sv = fma(rate.sv, 2, curve.sv);  // now those of the function times d, over d
      curve.vs = fma(rate.vs, 2, curve.vs);
      for (int direction = 0; direction < 2; ++direction) {
        add_own_derivatives(pair, w, rate, curve, in, jets, out);
        std::swap(pair.i, pair.j);
        for (float& along : pair.d) along = -along;
      }
    }
  }

 private:
  using Pair = typename Inputs::Pair;

  struct Radials {
    Channels ss, sv, vv, vs;
  };

  /// A matrix, and the component that it acts on.
  struct Term {
    const Field* matrix;
    int component;
  };

  DRIFTWALK_INLINE Radials radials(const Pair& pair, typename Inputs::Order order) const {
    using namespace network_rows;
    const Channels* rows = weights_ + pair.channel * kOfMessage;
    return {pair.radial(order, rows + kScalarToScalar), pair.radial(order, rows + kScalarToVector),
            pair.radial(order, rows + kVectorToVector), pair.radial(order, rows + kVectorToScalar)};
  }

  /// In both directions.
  DRIFTWALK_INLINE static void send(const Pair& pair, const Radials& w, const Field& in,
                                    Field& out) {
    const int i = pair.i, j = pair.j;
    const Channels s_i = in[0][i], s_j = in[0][j];
    Channels to_i = fma(w.ss, s_j, out[0][i]), to_j = fma(w.ss, s_i, out[0][j]);
    for (int a = 0; a < Dim; ++a) {
      const Channels v_i = in[1 + a][i], v_j = in[1 + a][j];
      const Channels sv = w.sv * pair.d[a], vs = w.vs * pair.d[a];
      to_i = fma(vs, v_j, to_i);
      to_j = fnma(vs, v_i, to_j);
      out[1 + a][i] = fma(sv, s_j, fma(w.vv, v_j, out[1 + a][i]));
      out[1 + a][j] = fnma(sv, s_i, fma(w.vv, v_i, out[1 + a][j]));
    }
    out[0][i] = to_i;
    out[0][j] = to_j;
  }

  template <bool Adds>
  void fill(int chain, Matrices& m) const {
    if constexpr (Adds) {
      m.ss.clear();
      m.vv.clear();
      for (Field& field : m.sv) field.clear();
      for (Field& field : m.vs) field.clear();
    }
    for (int i = 0; i < in_.particles(); ++i) m.ss[i][i] = m.vv[i][i] = 1;
    for (const int p : in_.pairs(chain)) {
      const Pair pair = in_.pair(p, chain);
      const int i = pair.i, j = pair.j;
      const Radials w = radials(pair, Inputs::kValue);
      m.ss[j][i] = put<Adds>(w.ss, m.ss[i][j]);
      m.vv[j][i] = put<Adds>(w.vv, m.vv[i][j]);
      for (int a = 0; a < Dim; ++a) {
        m.sv[a][j][i] = -put<Adds>(w.sv * pair.d[a], m.sv[a][i][j]);
        m.vs[a][j][i] = -put<Adds>(w.vs * pair.d[a], m.vs[a][i][j]);
      }
    }
  }

  /// For the strip of slots from `left` on.
  [[gnu::noinline]] void multiply(std::span<const Term> terms, const Jets& jets, int left,
                                  Channels* to) const {
    constexpr int kRows = Jets::kBlockRows;
    const std::ptrdiff_t count = in_.particles(), stride = jets.stride();
    for (int top = 0; top < count; top += kRows) {
#pragma GCC unroll 1
      for (int slice = 0; slice < kChannelSlices; ++slice) {
        ChannelSlice sum[kRows][kStrip];
        for (auto& row : sum) {
          for (ChannelSlice& each : row) each = 0;
        }
        for (const Term& term : terms) {
          const auto a = sliced((*term.matrix)[top], slice);
          auto b = sliced(jets(term.component, 0) + left, slice);
#pragma GCC unroll 2
          for (int j = 0; j < count; ++j, b = b + stride) {
            ChannelSlice factor[kRows];
            for (int r = 0; r < kRows; ++r) factor[r] = a[r * count + j];
            for (int c = 0; c < kStrip; ++c) {
              const ChannelSlice slot = b[c];
              for (int r = 0; r < kRows; ++r) sum[r][c] = fma(factor[r], slot, sum[r][c]);
            }
          }
        }
        for (int r = 0; r < kRows; ++r) {
          for (int c = 0; c < kStrip; ++c)
            sliced(to, slice)[(top + r) * stride + left + c] = sum[r][c];
        }
      }
    }
  }

  /// For the message from j to i: its derivatives by d, and in the Laplacian their products with
  /// those of j's values.
  DRIFTWALK_INLINE static void add_own_derivatives(const Pair& pair, const Radials& w,
                                                   const Radials& rate, const Radials& curve,
                                                   const Field& in, const Jets& jets, Jets& out) {
    const int i = pair.i, j = pair.j, last = jets.coordinates();
    const auto add = [&](int c, int b, const Channels& slope) {
      out(c, i)[i * Dim + b] += slope;
      out(c, i)[j * Dim + b] -= slope;
    };
    // How a component of j changes as i and j part along an axis.
    const auto parting = [&](int c, int b) {
      return jets(c, j)[i * Dim + b] - jets(c, j)[j * Dim + b];
    };
    Channels stretch[1 + Dim];  // the same along d
    for (int c = 0; c <= Dim; ++c) {
      stretch[c] = parting(c, 0) * pair.d[0];
      for (int b = 1; b < Dim; ++b) stretch[c] = fma(parting(c, b), pair.d[b], stretch[c]);
    }
    const Channels s = in[0][j];
    const Channels sv_curve = fma(curve.sv, s, rate.sv * stretch[0]);
    Channels v_along = 0, v_stretch = 0, divergence = 0;
    for (int a = 0; a < Dim; ++a) {
      const Channels v = in[1 + a][j];
      v_along = fma(v, pair.d[a], v_along);
      v_stretch = fma(stretch[1 + a], pair.d[a], v_stretch);
      divergence += parting(1 + a, a);
      const Channels slope = fma(rate.sv * s, pair.d[a], rate.vv * v);
      for (int b = 0; b < Dim; ++b)
        add(1 + a, b, a == b ? fma(slope, pair.d[b], w.sv * s) : slope * pair.d[b]);
      const Channels half = fma(sv_curve, pair.d[a], curve.vv * v) +
                            fma(w.sv, parting(0, a), rate.vv * stretch[1 + a]);
      out(1 + a, i)[last] = fma(half, 2, out(1 + a, i)[last]);
    }
    const Channels slope = fma(rate.ss, s, rate.vs * v_along);
    for (int b = 0; b < Dim; ++b) add(0, b, fma(slope, pair.d[b], w.vs * in[1 + b][j]));
    const Channels half = fma(curve.ss, s, fma(curve.vs, v_along, rate.ss * stretch[0])) +
                          fma(rate.vs, v_stretch, w.vs * divergence);
    out(0, i)[last] = fma(half, 2, out(0, i)[last]);
  }

  const Inputs& in_;
  const Channels* weights_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
