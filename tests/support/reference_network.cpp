#include "support/reference_network.hpp"

#include <array>
#include <map>
#include <string>

#include "trial/network_layout.hpp"

namespace driftwalk::reference {
namespace {

using Channels = std::array<Jet, 16>;

struct Particle {
  Channels s;
  std::vector<Channels> v;  // by axis
};

class PlainNetwork {
 public:
  PlainNetwork(const Model& model, const std::vector<float>& weights,
               const std::vector<Position>& x)
      : model_(model), set_(model), x_(x) {
    for (const WeightBlock& block : weight_blocks(model))
      blocks_[block.name] = &weights[std::size_t{16} * block.first_row];
  }

  NetworkOutput output() const {
    std::vector<Particle> all = embedded();
    for (int layer = 1; layer <= 3; ++layer) {
      for (Particle& own : all) own = refined(own, "node" + std::to_string(layer), layer == 3);
      if (layer < 3) all = told(all, "message" + std::to_string(layer));
    }
    NetworkOutput result;
    for (const Particle& own : all) {
      result.exponent = result.exponent + summed(own.s, "exponent");
      Position& shift = result.displacements.emplace_back();
      for (const Channels& along : own.v) shift.push_back(summed(along, "shift"));
    }
    return result;
  }

 private:
  Jet summed(const Channels& in, const std::string& name) const {
    Jet sum;
    for (int c = 0; c < 16; ++c) sum = sum + blocks_.at(name)[c] * in[c];
    return sum;
  }

  void add_row(const Jet& factor, const std::string& name, Channels& to, int row = 0) const {
    const float* weights = blocks_.at(name);
    for (int c = 0; c < 16; ++c) to[c] = to[c] + weights[16 * row + c] * factor;
  }

  Channels product(const std::string& name, const Channels& in) const {
    Channels out{};
    for (int k = 0; k < 16; ++k) add_row(in[k], name, out, k);
    return out;
  }

  Channels radial(const std::string& layer, const char* kind, int i, int j) const {
    const bool like = set_.is_blind || (i < model_.up()) == (j < model_.up());
    const Jet r = root(squared_distance(x_[i], x_[j]));
    Channels out{};
    for (const int k : {2, 3, 5, 8, 13, 21}) {
      add_row((Jet{1} + (k + 1) * r) / power(Jet{1} + r, k + 1),
              layer + (like ? " like " : " unlike ") + kind + " " + std::to_string(k), out);
    }
    return out;
  }

  std::vector<Particle> embedded() const {
    std::vector<Particle> all(x_.size(), {{}, std::vector<Channels>(model_.dim)});
    for (int i = 0; i < model_.particles; ++i) {
      auto& [s, v] = all[i];
      for (std::size_t f = 0; f < set_.own_scalars.size(); ++f)
        add_row(one_body_feature(set_.own_scalars[f], x_[i])[0], "scalar " + set_.scalars[f].name,
                s);
      for (std::size_t f = 0; f < set_.own_vectors.size(); ++f) {
        const Position feature = one_body_feature(set_.own_vectors[f], x_[i]);
        for (int a = 0; a < model_.dim; ++a)
          add_row(set_.vectors[f].scale * feature[a], "vector " + set_.vectors[f].name, v[a]);
      }
      for (int j = 0; j < model_.particles; ++j) {
        if (j == i) continue;
        const Channels ss = radial("embedding", "ss", i, j), sv = radial("embedding", "sv", i, j);
        for (int c = 0; c < 16; ++c) {
          s[c] = s[c] + ss[c];
          for (int a = 0; a < model_.dim; ++a) v[a][c] = v[a][c] + sv[c] * (x_[i][a] - x_[j][a]);
        }
      }
    }
    return all;
  }

  Particle refined(Particle own, const std::string& layer, bool is_last) const {
    std::vector<Channels> p;
    Channels dots{}, y = product(layer + " scalars", own.s);
    for (const Channels& along : own.v) {
      p.push_back(product(layer + " mix", along));
      for (int c = 0; c < 16; ++c) dots[c] = dots[c] + p.back()[c] * along[c];
    }
    add_row({1}, layer + " bias", y);
    for (int k = 0; k < 16; ++k) add_row(dots[k], layer + " dots", y, k);
    for (Jet& z : y) z = z / root(Jet{1} + z * z);
    const Channels gate = product(layer + " gate", y);
    for (int c = 0; c < 16; ++c) {
      own.s[c] = is_last ? y[c] : own.s[c] + y[c];
      for (int a = 0; a < model_.dim; ++a) own.v[a][c] = own.v[a][c] + gate[c] * p[a][c];
    }
    return own;
  }

  std::vector<Particle> told(const std::vector<Particle>& in, const std::string& layer) const {
    std::vector<Particle> out = in;
    for (int i = 0; i < model_.particles; ++i) {
      for (int j = 0; j < model_.particles; ++j) {
        if (j == i) continue;
        const Channels ss = radial(layer, "ss", i, j), sv = radial(layer, "sv", i, j);
        const Channels vs = radial(layer, "vs", i, j), vv = radial(layer, "vv", i, j);
        for (int c = 0; c < 16; ++c) {
          out[i].s[c] = out[i].s[c] + ss[c] * in[j].s[c];
          for (int a = 0; a < model_.dim; ++a) {
            const Jet d = x_[i][a] - x_[j][a];
            out[i].s[c] = out[i].s[c] + vs[c] * d * in[j].v[a][c];
            out[i].v[a][c] = out[i].v[a][c] + sv[c] * d * in[j].s[c] + vv[c] * in[j].v[a][c];
          }
        }
      }
    }
    return out;
  }

  const Model& model_;
  FeatureSet set_;
  std::vector<Position> x_;
  std::map<std::string, const float*> blocks_;
};

}  // namespace

Position one_body_feature(const OneBodyFeature& feature, const Position& x) {
  using enum OneBodyFeature::Form;
  if (feature.form == one) return {Jet{1}};
  Position sum(feature.form >= linear ? x.size() : 1);
  for (const Place& centre : feature.centres) {
    Jet rho2, rho;
    for (std::size_t d = 0; d < x.size(); ++d) {
      rho2 = rho2 + feature.weights[d] * power(x[d] - Jet{centre[d]}, 2);
      rho = rho + std::sqrt(feature.weights[d]) * (x[d] - Jet{centre[d]});
    }
    const Jet rest = Jet{1} / (Jet{1} + rho2);
    if (feature.form == odd) sum[0] = sum[0] + rho * root(rest);
    if (feature.form < odd) sum[0] = sum[0] + power(rho2 * rest, feature.form == t ? 1 : 2);
    for (std::size_t d = 0; feature.form >= linear && d < x.size(); ++d) {
      sum[d] = sum[d] +
               (x[d] - Jet{centre[d]}) * (feature.form == linear ? Jet{feature.weights[d]} : rest);
    }
  }
  return sum;
}

NetworkOutput network_at(const Model& model, const std::vector<float>& weights,
                         const std::vector<Position>& x) {
  return PlainNetwork(model, weights, x).output();
}

}  // namespace driftwalk::reference
