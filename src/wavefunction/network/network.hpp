#pragma once

#include <array>
#include <cstring>
#include <utility>
#include <vector>

#include "wavefunction/network/embedding.hpp"
#include "wavefunction/network/last_places.hpp"
#include "wavefunction/network/message_layer.hpp"
#include "wavefunction/network/node_layer.hpp"
#include "wavefunction/network_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The embedding, then node layers with message layers between them. U is a sum over the last
/// scalars, and a particle's displacement one over its last vectors.
///
/// It runs in floats, for one chain after another, with the channels in the lanes: the jets of a
/// whole group would not fit the cache. The gradient goes backward, and the Laplacian forward.
template <int Dim>
class Network final : public NetworkPart<GroupPoint<Dim>> {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;

  Network(const Model& model, const TrialFunction& trial)
      : count_(model.particles),
        displaces_(trial.backflow),
        weights_(packed(weights_of(model, trial))),
        inputs_(model),
        embedding_(inputs_, weights_.data()),
        tapes_(kGroupSize, Tape(count_)),
        displacement_(count_),
        pulls_{Positions<Point>(count_), Positions<Point>(count_)},
        gradients_(pulls_),
        adjoints_{Field(1 + Dim, count_), Field(1 + Dim, count_)},
        forces_(Dim, count_),
        jets_{Jets(Dim, count_), Jets(Dim, count_)},
        matrices_(count_) {
    for (int l = 0; l < kNodeLayers; ++l)
      nodes_.emplace_back(count_, &weights_[network_rows::node(l)], l + 1 == kNodeLayers);
    for (int l = 0; l < kMessageLayers; ++l)
      messages_.emplace_back(inputs_, &weights_[network_rows::message(l)]);
  }
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  ~Network() override = default;

  NetworkLink<Point> link(Component component) override {
    return {&displacement_, pulls_[index_of(component)].data()};
  }

  Real evaluate(const Positions<Point>& x, bool with_laplacian) override {
    inputs_.evaluate(x);
    const Chains moved = forwarded_.move_to(x);
    const Chains stale = with_laplacian ? differentiated_.move_to(x) : Chains();
    for (Chains& chains : lack_gradient_) chains |= moved;
    for (int chain = 0; chain < kGroupSize; ++chain) {
      if (moved[chain]) exponent_[chain] = forward(chain);
      if (stale[chain]) differentiate(chain);
    }
    return Real::load(exponent_.data());
  }

  Real laplacian() const override { return Real::load(laplacian_.data()); }

  void add_gradient(Component component, std::vector<Point>& gradient) override {
    const double per_length = 1 / inputs_.length();
    Positions<Point>& own = gradients_[index_of(component)];
    const Chains lacking = std::exchange(lack_gradient_[index_of(component)], Chains());
    for (int chain = 0; chain < kGroupSize; ++chain) {
      if (!lacking[chain]) continue;
      forces_.clear();
      embedding_.add_forces(chain, backward(chain, component, nullptr), forces_);
      for (int i = 0; i < count_; ++i) {
        for (int a = 0; a < Dim; ++a) lane(own[i][a], chain) = lane_sum(forces_[a][i]) * per_length;
      }
    }
    for (int i = 0; i < count_; ++i) gradient[i] += own[i];
  }

  std::span<const float> slopes(Component component) override {
    std::vector<Channels>& all = slopes_[index_of(component)];
    all.resize(kGroupSize * weights_.size());
    for (int chain = 0; chain < kGroupSize; ++chain) {
      Channels* to = &all[chain * weights_.size()];
      for (std::size_t k = 0; k < weights_.size(); ++k) to[k] = 0;
      const Field& last = tapes_[chain].outputs.back();
      for (int i = 0; i < count_; ++i) {
        if (component == Component::modulus) to[network_rows::kExponent] += last[0][i];
        for (int a = 0; a < Dim; ++a) {
          to[network_rows::kShift] =
              fma(last[1 + a][i], pull(component, i, a, chain), to[network_rows::kShift]);
        }
      }
      embedding_.add_slopes(chain, backward(chain, component, to), to);
    }
    return {lanes_of(all.data()), all.size() * kChannels};
  }

 private:
  /// One chain's way through the node layers.
  struct Tape {
    explicit Tape(int particles)
        : nodes(kNodeLayers, typename NodeLayer<Dim>::Tape(particles)),
          outputs(kNodeLayers, Field(1 + Dim, particles)) {}

    std::vector<typename NodeLayer<Dim>::Tape> nodes;
    std::vector<Field> outputs;
  };

  static std::vector<Channels> packed(const std::vector<float>& weights) {
    std::vector<Channels> rows(weights.size() / kChannels);
    std::memcpy(static_cast<void*>(rows.data()), weights.data(), weights.size() * sizeof(float));
    return rows;
  }

  static std::size_t index_of(Component component) { return static_cast<std::size_t>(component); }
  static double& lane(Real& pack, int chain) { return pack.lanes()[chain]; }

  float pull(Component component, int i, int axis, int chain) {
    return static_cast<float>(lane(pulls_[index_of(component)][i][axis], chain));
  }

  double forward(int chain) {
    Tape& tape = tapes_[chain];
    embedding_.forward(chain, tape.nodes[0].in);
    for (int l = 0; l < kNodeLayers; ++l) {
      if (l > 0) messages_[l - 1].forward(chain, tape.outputs[l - 1], tape.nodes[l].in);
      nodes_[l].forward(tape.nodes[l], tape.outputs[l]);
    }
    const Field& last = tape.outputs.back();
    const Channels shift = weights_[network_rows::kShift];
    Channels scalars = 0;
    for (int i = 0; i < count_; ++i) {
      scalars += last[0][i];
      for (int a = 0; displaces_ && a < Dim; ++a)
        lane(displacement_.value[i][a], chain) = lane_sum(last[1 + a][i] * shift);
    }
    return lane_sum(scalars * weights_[network_rows::kExponent]);
  }

  /// Returns the derivatives by the embedding's output. Without `slopes` it adds to the forces.
  const Field& backward(int chain, Component component, Channels* slopes) {
    const auto at = [&](int row) { return slopes == nullptr ? nullptr : slopes + row; };
    const Tape& tape = tapes_[chain];
    auto& [adjoint, other] = adjoints_;
    for (int i = 0; i < count_; ++i) {
      adjoint[0][i] =
          component == Component::modulus ? weights_[network_rows::kExponent] : Channels(0);
      for (int a = 0; a < Dim; ++a)
        adjoint[1 + a][i] = weights_[network_rows::kShift] * pull(component, i, a, chain);
    }
    for (int l = kNodeLayers - 1;; --l) {
      nodes_[l].backward(tape.nodes[l], adjoint, at(network_rows::node(l)));
      if (l == 0) return adjoint;
      messages_[l - 1].backward(chain, tape.outputs[l - 1], adjoint, other, forces_,
                                at(network_rows::message(l - 1)));
      std::swap(adjoint, other);
    }
  }

  void differentiate(int chain) {
    const Tape& tape = tapes_[chain];
    auto& [jets, other] = jets_;
    embedding_.differentiate(chain, jets);
    for (int l = 0; l < kNodeLayers; ++l) {
      if (l > 0) {
        messages_[l - 1].differentiate(chain, tape.outputs[l - 1], jets, matrices_, other);
        std::swap(jets, other);
      }
      nodes_[l].differentiate(tape.nodes[l], jets);
    }
    const int last = jets.coordinates();
    const Channels shift = weights_[network_rows::kShift];
    Channels scalars = 0;
    for (int i = 0; i < count_; ++i) {
      scalars += jets(0, i)[last];
      for (int a = 0; displaces_ && a < Dim; ++a) {
        const Channels* row = jets(1 + a, i);
        Real* to = &displacement_.jacobian(i * Dim + a, 0)[0];
        for (int t = 0; t < last; ++t) lane(to[t], chain) = lane_sum(row[t] * shift);
        lane(displacement_.laplacian[i][a], chain) = lane_sum(row[last] * shift);
      }
    }
    laplacian_[chain] = lane_sum(scalars * weights_[network_rows::kExponent]) /
                        (inputs_.length() * inputs_.length());
  }

  int count_;
  bool displaces_;
  std::vector<Channels> weights_;
  NetworkInputs<Dim> inputs_;
  Embedding<Dim> embedding_;
  std::vector<NodeLayer<Dim>> nodes_;
  std::vector<MessageLayer<Dim>> messages_;
  std::vector<Tape> tapes_;

  LastPlaces<Point> forwarded_;
  LastPlaces<Point> differentiated_;
  Lanes exponent_{};
  Lanes laplacian_{};
  Displacement<Point> displacement_;
  std::array<Positions<Point>, 2> pulls_;  // these four by Component
  std::array<Positions<Point>, 2> gradients_;
  std::array<Chains, 2> lack_gradient_;
  std::array<std::vector<Channels>, 2> slopes_;

  // Scratch for one chain.
  std::array<Field, 2> adjoints_;
  Field forces_;
  std::array<Jets, 2> jets_;
  typename MessageLayer<Dim>::Matrices matrices_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
