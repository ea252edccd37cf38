#include "cli/options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"
#include "optimization/plan.hpp"
#include "text/strings.hpp"
#include "text/suggest.hpp"

namespace driftwalk {
namespace {

constexpr const char* kModelCommands = "run scan optimize dmc check";

/// Inserts the options that the entries declare after that of this name. Two may share one.
template <class Entry>
void insert_options(const std::vector<Entry>& entries, const char* after,
                    std::vector<OptionInfo>& table) {
  constexpr Syntax kSyntaxOfKind[] = {Syntax::count, Syntax::real,    Syntax::list,
                                      Syntax::text,  Syntax::formula, Syntax::word};
  auto next = std::ranges::find(table, after, &OptionInfo::name) - table.begin() + 1;
  for (const Entry& entry : entries) {
    for (const auto& [name, kind, help, words] : entry.options) {
      if (const auto known = std::ranges::find(table, name, &OptionInfo::name);
          known != table.end()) {
        known->help += ", or " + help;
      } else {
        const OptionInfo option{name, kSyntaxOfKind[static_cast<int>(kind)], kModelCommands, help,
                                words};
        table.insert(table.begin() + next++, option);
      }
    }
  }
}

std::vector<OptionInfo> with_registered_options(std::vector<OptionInfo> table) {
  insert_options(catalogue().confinements, "dim", table);
  insert_options(catalogue().interactions, "interaction", table);
  return table;
}

}  // namespace

const std::vector<CommandInfo>& command_table() {
  static const std::vector<CommandInfo> table{
      {"run",
       "[INPUT.ini]",
       "the variational energy and observables at fixed parameters",
       {"driftwalk run --alpha 1 --beta 0.4 --samples 1e8",
        "mpirun -n 2 driftwalk run --particles 6 --alpha 0.9243 --beta 0.5571 --target-error 1e-4",
        "driftwalk run --system atom --charge 2 --histograms"}},
      {"scan",
       "[INPUT.ini]",
       "the energy over a grid of alpha and beta",
       {"driftwalk scan --alpha 0.925:1.15:10 --beta 0.21:0.30:10 --samples 1e5"}},
      {"optimize",
       "[INPUT.ini]",
       "the best parameters, then a run at them on fresh samples",
       {"driftwalk optimize --particles 6 --output best6",
        "driftwalk optimize --particles 12 --omega 0.1 --trial best",
        "driftwalk optimize --particles 4 --omega 0.28 --field 0.3 --state ground"}},
      {"dmc",
       "[INPUT.ini]",
       "fixed-node diffusion Monte Carlo",
       {"driftwalk dmc --particles 6 --trial best --target-error 1e-4 --observable \"r=r\"",
        "driftwalk dmc --system periodic --dim 3 --particles 14 --rs 5 --target-error 2e-4",
        "driftwalk dmc --time-step 0.04,0.02,0.01",
        "driftwalk dmc --parameters best6 --target-error 1e-3"}},
      {"gap",
       "[INPUT.ini]",
       "the difference of the energies at two values of an option",
       {"driftwalk gap --system double-well --omega 0.25 --distance 6 --between spin=0,2",
        "driftwalk gap --system atom --charge 2 --between particles=2,1 --target-error 1e-4",
        "driftwalk gap --angular-momentum 0 --between excited=0,1"}},
      {"sweep",
       "[INPUT.ini]",
       "a chain of those commands at each value of one or two options",
       {"driftwalk sweep --particles 6 --vary omega=0.1,0.28,0.5,1 --steps optimize,dmc",
        "driftwalk sweep --omega 0.28 --vary particles=1:7 --state ground",
        "driftwalk sweep --system double-well --omega 0.25 --distance 5 --steps gap --between "
        "spin=0,2 --vary field=0:0.4:5 --vary detuning=0,0.1"}},
      {"resume",
       "DIR",
       "go on with an interrupted job, or extend a finished one",
       {"driftwalk resume best6", "driftwalk resume best6 --samples 1e8"}},
      {"analyze",
       "PATH",
       "blocking analysis of a result directory, a sample file or a text column",
       {"driftwalk analyze best6", "driftwalk analyze energies.txt --column 2 --skip 1000",
        "driftwalk analyze dmc.dat --column LocalEnergy --weights Weight --skip auto"}},
      {"check",
       "[INPUT.ini]",
       "compare the analytic derivatives with finite differences",
       {"driftwalk check --particles 12 --trial best"}},
      {"plot",
       "DIR",
       "figures for a result directory, a sweep or a scaling study",
       {"driftwalk plot best6 --format pdf"}}};
  return table;
}

const std::vector<OptionInfo>& option_table() {
  using enum Syntax;
  static const std::string model = kModelCommands;
  static const std::string vmc = "run scan optimize";
  static const std::string measuring = "run optimize dmc";
  static const std::string jobs = "run scan optimize dmc";
  static const std::vector<OptionInfo> general{
      {"system", word, model, "what holds the particles (default trap)",
       names_of(catalogue().confinements)},
      {"particles", count, model, "how many (default 2; atoms and molecules are neutral)"},
      {"dim", count, model, "1, 2 or 3 dimensions (default 2; atoms and molecules have 3)"},
      {"statistics", word, model, "of the particles (default fermions)", {"fermions", "bosons"}},
      {"spin", integer, model, "number up minus number down (default: particles mod 2)"},
      {"angular-momentum", integer, model,
       "of a round 2D trap: the lowest state with this L and the total spin --spin/2"},
      {"excited", count, model,
       "the state so many above the lowest with the total spin --spin/2, and with any "
       "--angular-momentum; up to 8"},
      {"state",
       word,
       "optimize",
       "search the spin, and in a round 2D trap the angular momentum, unless they are given",
       {"ground"}},
      {"occupation", list, model,
       "the particles in each well, such as 2,1, with the wells in order of x, then y, then z "
       "(default: the lowest sharing)"},
      {"found", text, model,
       "which of spin, angular-momentum, occupation and phase a search has found, as "
       "parameters.ini says; "
       "optimize --parameters finds them again for another system"},
      {"field", real, model,
       "magnetic, through a 2D system, as the cyclotron frequency; it lowers positive L "
       "(default 0)"},
      {"g-factor", real, model,
       "the Zeeman energy is -|g field| spin/4, times any effective mass (default 0, or the "
       "material's)"},
      {"material", word, model, "for options and results in meV, nm and tesla", {"gaas"}},
      {"effective-mass", real, model, "over the electron's (default: the material's)"},
      {"dielectric", real, model, "the dielectric constant (default: the material's)"},
      {"omega-mev", real, model, "omega in meV"},
      {"omega-y-mev", real, model, "omega-y in meV"},
      {"omega-z-mev", real, model, "omega-z in meV"},
      {"distance-nm", real, model, "the distance in nm"},
      {"cell-nm", list, model, "the lattice vectors in nm"},
      {"detuning-mev", real, model, "the detuning in meV"},
      {"potential-mev", formula, model, "the potential in meV, with x, y, z and r in nm"},
      {"field-tesla", real, model, "the field in tesla"},
      {"define", definitions, model, "a constant for any formula, as in depth=5; may be repeated"},
      {"interaction", word, model, "between the particles (default coulomb)",
       names_of(catalogue().interactions)},
      {"trial",
       word,
       model,
       "the kind of trial function (default simple); best is the most accurate one that is found "
       "in seconds, and sets the next five options; network adds a neural network to that",
       {"simple", "best", "network"}},
      {"jastrow", word, model, "correlation factor (default: the one that suits the interaction)",
       names_of(catalogue().jastrows)},
      {"many-body", flag, model, "times a Jastrow factor with up to three-body terms"},
      {"backflow", flag, model, "the orbitals see positions that depend on all particles"},
      {"pairing", flag, model, "pairs of opposite spins may leave the filled orbitals"},
      {"orbitals",
       word,
       model,
       "scaled: the closed forms of a trap or an atom; circular: those of an angular momentum; "
       "mean-field: worked out for the system; "
       "flexible: these with coefficients to optimise; waves: those of a periodic box (default: "
       "the first that suits)",
       {"scaled", "circular", "mean-field", "flexible", "waves"}},
      {"recipe", count, model,
       "how orbitals and moves are derived from the system (default 2); files of the formats "
       "1 and 2 have 1"},
      {"alpha", range, model,
       "scale of the orbitals (default 1; dmc optimises it if no parameter is given); scan "
       "takes FIRST:LAST:COUNT"},
      {"beta", range, model,
       "of the Pade factor (default 0.4 omega^(1/3)); scan takes FIRST:LAST:COUNT"},
      {"coefficients", list, model,
       "of the flexible factor and of those four parts, with commas between (default 0)"},
      {"network-weights", list, model,
       "of the network, with commas between (default: it changes nothing)"},
      {"network-form", count, model, "the layout that those weights have (default 1)"},
      {"parameters", path, model,
       "take the system and trial function from an optimize: its directory or parameters.ini; "
       "optimize may start from them for another omega, particle number or trial function"},
      {"sampler", word, vmc, "how particles move (default langevin)", {"langevin", "metropolis"}},
      {"time-step",
       list,
       jobs,
       "of the Langevin move (default auto: tuned in warm-up); dmc takes several, with commas "
       "between, and extrapolates to zero",
       {"auto"}},
      {"step-length", real, vmc, "edge of the box of Metropolis moves (default auto)", {"auto"}},
      {"friction",
       real,
       vmc,
       "of the Langevin move (default: the square root of omega in a round trap); inf is the "
       "overdamped walk",
       {"inf"}},
      {"samples", count, jobs + " resume",
       "local energies over all chains, for each grid point or time step (default: seconds of "
       "work)"},
      {"target-error", real, jobs + " resume",
       "stop at this error of the energy; --samples is then the cap"},
      {"chains", count, vmc,
       "Markov chains in total (default 8 to 32 per rank); if given, results do not depend on the "
       "ranks"},
      {"walkers", count, "dmc",
       "population in total, at least 8 and rounded up to a multiple of 8 (default 1024, or 256 "
       "per rank; a quarter of that if all particles move at once)"},
      {"projection",
       word,
       "dmc",
       "by weights along variational paths, or by branching (default auto: a pilot run decides; "
       "branching if --walkers, --time-step, --warmup or --bin is given)",
       {"auto", "paths", "branching"}},
      {"projection-time",
       real,
       "dmc",
       "the imaginary time of a path, or of forward walking (default auto)",
       {"auto"}},
      {"stored-walkers", count, "dmc",
       "the most that walkers.h5 keeps of the pure distribution (default 16384, or fewer of many "
       "particles)"},
      {"warmup", count, jobs, "sweeps discarded per chain (default auto)", {"auto"}},
      {"seed", count, model, "64 bits (default: from the system, and recorded)"},
      {"bin",
       count,
       measuring,
       "sweeps averaged per stored row (default auto); 1 stores every sample",
       {"auto"}},
      {"observable", definitions, measuring,
       "the mean over the particles of a formula in x, y, z and r, as in \"width=x^2\"; may be "
       "repeated"},
      {"pair-observable", definitions, measuring, "the same over the pairs, in their distance r"},
      {"density-matrix", flag, measuring,
       "also measure the natural occupations and the momentum distribution"},
      {"histograms", flag, measuring, "also measure the densities and the pair distributions"},
      {"histogram-bins", count, measuring, "bins of the histograms (default 100)"},
      {"histogram-range", real, measuring, "their largest radius (default auto)", {"auto"}},
      {"fixed-at",
       real,
       measuring,
       "the x at which the pair density holds one particle (default auto: where there are some)",
       {"auto"}},
      {"method", word, "optimize", "of the optimiser (default " + OptimizerPlan().method + ")",
       method_names()},
      {"objective", word, "optimize", "what to minimise (default energy)", {"energy", "variance"}},
      {"max-iterations", count, "optimize", "of the optimiser (default 500)"},
      {"between", text, "gap",
       "a numeric option or a constant, and two values, as in spin=0,2; the gap is the energy at "
       "the second minus that at the first; more options, each after a comma, go along with it"},
      {"estimator",
       word,
       "gap",
       "of the two energies (default dmc, unless the trial functions are all but exact or a state "
       "is excited)",
       {"dmc", "vmc"}},
      {"vary", text, "sweep",
       "a numeric option or a constant, and its values, as in omega=0.1,0.5,1, particles=2:13 or "
       "omega=0.1:1:10 (FIRST:LAST:COUNT); more options, each after a comma, go along with it"},
      {"across", text, "sweep", "the same, for a grid; a second --vary stands for it"},
      {"steps", text, "sweep",
       "the commands at each value, out of optimize, run and dmc, with commas between (default "
       "optimize), or gap alone (the default with --between); each gets the options that it takes"},
      {"cold-start", flag, "sweep", "no search starts from its neighbour's parameters"},
      {"twists", count, measuring, "how many --twist average takes (default 16)"},
      {"nominal-ranks", count, measuring + " sweep gap",
       "of a sweep, a gap or a twist average: the number of ranks that the default --chains and "
       "--walkers suit (default: those at the "
       "start)"},
      {"max-time", duration, jobs + " resume",
       "checkpoint and stop before this, in seconds, as 2h or as HH:MM:SS (default: Slurm's "
       "limit)"},
      {"checkpoint-every", duration, jobs + " resume", "seconds between checkpoints (default 300)"},
      {"previous", flag, "resume", "go back to the checkpoint before the newest"},
      {"simd",
       word,
       model + " resume",
       "instruction set (default auto: the fastest)",
       {"auto", "avx512", "avx2", "portable"}},
      {"column", text, "analyze", "of a text file: its number from 1, or its name"},
      {"weights", text, "analyze", "the column that holds each row's weight, as in a DMC file"},
      {"table", count, "analyze", "which one, from 1, if several in the file have that column"},
      {"skip",
       count,
       "analyze",
       "rows of data to drop from the start (default 0); auto finds where the series has settled",
       {"auto"}},
      {"format", word, "plot", "of the figures (default png)", {"png", "pdf", "svg"}},
      {"output", path, jobs,
       "result directory (default: a new one); results are never overwritten"},
      {"json", flag, model + " resume analyze plot", "print the summary as JSON"},
      {"help", flag, "", "show the options and examples"}};
  static const std::vector<OptionInfo> table = with_registered_options(general);
  return table;
}

bool OptionInfo::applies_to(const std::string& command) const {
  const auto names = [&](std::string_view one) {
    return (" " + commands + " ").find(fmt::format(" {} ", one)) != std::string::npos;
  };
  if (command == "gap") return names("gap") || names("optimize") || names("dmc");
  return names(command) || (command == "sweep" && std::ranges::any_of(kSweepSteps, names));
}

bool OptionInfo::is_numeric() const {
  using enum Syntax;
  return syntax == count || syntax == integer || syntax == real || syntax == range ||
         syntax == list;
}

std::set<std::string> options_of(const std::string& command) {
  std::set<std::string> names;
  for (const OptionInfo& option : option_table()) {
    if (option.applies_to(command)) names.insert(option.name);
  }
  return names;
}

/// The table lists those first.
bool is_system_option(const std::string& name) {
  const auto place = [](const std::string& of) {
    return std::ranges::find(option_table(), of, &OptionInfo::name);
  };
  return place(name) < place("trial") && name != "state" && name != "found";
}

const CommandInfo& command_named(const std::string& name) {
  const auto found = std::ranges::find(command_table(), name, &CommandInfo::name);
  if (found != command_table().end()) return *found;
  throw InputError(fmt::format("'{}' is not a command; {}", printable(name),
                               near_or_all(name, names_of(command_table()))));
}

const OptionInfo& option_named(const std::string& name, std::string_view what) {
  const auto found = std::ranges::find(option_table(), name, &OptionInfo::name);
  if (found != option_table().end()) return *found;
  const auto near = nearest_name(name, names_of(option_table()));
  const char* dashes = what.starts_with("-") ? "--" : "";
  throw InputError(fmt::format(
      "{} is not an option; {}", what,
      near ? fmt::format("did you mean {}{}?", dashes, *near) : "see 'driftwalk COMMAND --help'"));
}

}  // namespace driftwalk
