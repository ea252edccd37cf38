#pragma once

// What a kind of system declares about itself (docs/extending.md). The entries are in
// hamiltonian/registry.hpp; all other code asks them through this table.

#include <array>
#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "driftwalk/system.hpp"
#include "system/cell.hpp"
#include "system/ranges.hpp"
#include "system/tuning.hpp"

namespace driftwalk {

struct SystemOption {
  enum class Kind { count, real, list, text, formula, word };

  std::string name;
  Kind kind;
  std::string help;
  std::vector<std::string> words{};  ///< that it takes besides
};

/// The user's options, as a system reads them. All but count() and real() demand a value.
class SystemInput {
 public:
  virtual ~SystemInput() = default;
  virtual bool has(const std::string& name) = 0;
  virtual int count(const std::string& name, int otherwise, int low, int high) = 0;
  virtual double real(const std::string& name, double otherwise, Range range) = 0;
  virtual double needed_real(const std::string& name, Range range) = 0;
  virtual std::vector<double> needed_list(const std::string& name) = 0;
  virtual std::string needed_text(const std::string& name) = 0;
  /// The option's value if that is one of its words, and else empty.
  virtual std::string word(const std::string& name, const std::string& otherwise) = 0;
  /// In the program's units, and without the user's constants. `dim` is that of Formula.
  virtual std::string needed_formula(const std::string& name, int dim) = 0;
  /// Sets the number of particles, the dimension and the statistics.
  virtual void read_particles(System& system, int usual_particles, int usual_dim) = 0;
};

struct Description {
  using Fact = std::variant<int, double, std::string, std::vector<int>, std::vector<double>>;

  std::string phrase;  ///< as in "6 fermions in <phrase>, interaction <phrase>"
  std::vector<std::pair<std::string, Fact>> facts;  ///< for the summary
};

/// As the functions of System that they stand behind.
struct Scales {
  double energy;
  double relaxation_time;
  double shortest_time;
};

struct Nucleus {
  Place place;
  int charge;
};

/// Where the particles would be without interaction, along each axis.
struct Cloud {
  Place centre{};
  Place widths{};       ///< standard deviations
  Place filled{};       ///< those of a Gaussian that is as dense: less, if there are several wells
  Place frequencies{};  ///< of a parabola like the potential; equal along axes that are alike
  std::array<bool, 3> mirrored{true, true, true};  ///< about the centre
  bool is_harmonic = false;
};

/// The closed forms that `--orbitals scaled` stands for.
struct ScaledOrbitals {
  std::vector<std::string> labels;  ///< of those that the fuller spin fills
  bool open_shell = false;
  std::vector<Place> widths;  ///< of each particle, at α = 1
  double tail = 0;            ///< the length over which the density dies out, likewise
  double power = 0;           ///< these lengths go as α to this power
};

/// Sets the external potential of one particle at each place.
using PotentialAt = std::function<void(std::span<const Place>, std::span<double>)>;

struct Confinement {
  std::string name;
  std::string implied_by;  ///< an option that stands for `--system name`; may be empty
  bool may_have_barriers;
  std::vector<SystemOption> options;
  void (*configure)(SystemInput&, System&);
  void (*validate)(const System&);
  Description (*describe)(const System&);
  std::vector<Nucleus> (*nuclei)(const System&);
  PotentialAt (*potential)(const System&);
  Scales (*scales)(const Model&);
  Cloud (*cloud)(const Model&);
  Tuning (*tuning)(const Model&);
  ScaledOrbitals (*scaled_orbitals)(const System&);  ///< null if there are none
};

}  // namespace driftwalk
