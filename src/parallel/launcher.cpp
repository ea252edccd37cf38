#include "parallel/launcher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <string_view>

namespace driftwalk {
namespace {

constexpr const char* kSlurm = "srun";
constexpr const char* kHydra = "the mpiexec of MPICH or Intel MPI";
constexpr const char* kAnyPmi = "a PMI launcher";

struct Signature {
  const char* name;
  const char* marker;  // a variable that this launcher always sets
  const char* rank;
  const char* size;
};

/// The first match counts. Others run inside Slurm's steps, and inherit their variables.
constexpr Signature kSignatures[] = {
    {"Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"MVAPICH's mpirun", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},
    {kHydra, "PMI_ID", "PMI_ID", "MPI_LOCALNRANKS"},
    {kHydra, "MPI_LOCALNRANKS", "PMI_RANK", "PMI_SIZE"},
    {"the mpiexec of PALS", "PALS_RANKID", "PALS_RANKID", "PMI_SIZE"},
    {"aprun", "ALPS_APP_PE", "ALPS_APP_PE", "PMI_SIZE"},
    {kSlurm, "SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
    {kAnyPmi, "PMI_SIZE", "PMI_RANK", "PMI_SIZE"},
    {"a PMIx launcher", "PMIX_RANK", "PMIX_RANK", "PMIX_SIZE"}};

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

bool is_set(const char* name) { return !variable(name).empty(); }

long number_in(const char* name) { return std::strtol(variable(name).data(), nullptr, 10); }

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

bool parent_is_a_launcher() {
  std::string name;
  std::ifstream(fmt::format("/proc/{}/comm", ::getppid())) >> name;
  return is_among(name, {"mpirun", "mpiexec", "orterun", "orted", "prterun", "prted", "prte",
                         "hydra_pmi_proxy", "mpispawn", "palsd", "apshepherd", "slurmstepd"}) ||
         name.starts_with("mpirun.") || name.starts_with("mpiexec.");
}

/// Steps that are started from that shell inherit its SLURM_PTY_PORT, but not its terminal.
bool is_typed_into_a_slurm_shell() {
  if (!is_set("SLURM_PTY_PORT") || parent_is_a_launcher()) return false;
  const int terminal = ::open("/dev/tty", O_RDONLY | O_CLOEXEC);
  if (terminal >= 0) ::close(terminal);
  return terminal >= 0;
}

Launcher launcher_in_environment() {
  Launcher launcher;
  launcher.wants_mpi = std::ranges::any_of(
      std::initializer_list<const char*>{"PMIX_RANK", "PMI_RANK", "PMI_FD", "PMI_SIZE"}, is_set);
  for (const Signature& signature : kSignatures) {
    if (!is_set(signature.marker)) continue;
    launcher.name = signature.name;
    if (launcher.name == kSlurm && is_typed_into_a_slurm_shell()) return {};
    launcher.rank = number_in(signature.rank);
    launcher.size = std::max(number_in(signature.size), launcher.rank + 1);
    launcher.wants_mpi = launcher.wants_mpi || launcher.name != kSlurm;
    launcher.is_spare = launcher.rank > 0 && parent_is_a_launcher();
    if (is_set("PRTE_LAUNCHED")) launcher.fixed_grace = 0.5;  // Open MPI 5
    break;
  }
  return launcher;
}

/// Flux passes for a plain PMI launcher, or for the Slurm step that it runs in.
bool is_flux(const Launcher& launcher) {
  return is_set("FLUX_TASK_RANK") && is_among(launcher.name, {kAnyPmi, kSlurm});
}

const char* remedy_for(const Launcher& launcher, const std::string& library) {
  if (is_flux(launcher))
    return "use 'flux run -o pmi=pmix' for Open MPI 5, which needs the plugin flux-pmix";
  if (launcher.name == kSlurm)
    return "use 'srun --mpi=pmix' for Open MPI, 'srun --mpi=pmi2' for MPICH, or mpirun";
  if (launcher.name == kHydra && library.starts_with("MPICH")) {
    return "an MPICH that was built for PMIx, as Ubuntu 24.04's was, fails even under its own "
           "mpiexec, so use a PMIx launcher such as 'srun --mpi=pmix', or build with another MPI";
  }
  return "use the mpirun of that library, or build with the launcher's MPI";
}

}  // namespace

std::string Launcher::mismatch_with(const std::string& library) const {
  return fmt::format(
      "{} started several copies that cannot see each other, because it shares no start-up "
      "protocol (PMI or PMIx) with driftwalk's MPI library ({}); {}. To run each process as a job "
      "of its own, set DRIFTWALK_MPI=0",
      is_flux(*this) ? "Flux" : name, library, remedy_for(*this, library));
}

std::optional<std::string> Launcher::doubt_about(const std::string& library) const {
  if (name != kSlurm || is_flux(*this) || !wants_mpi || rank > 0 || is_set("PMIX_RANK") ||
      !library.starts_with("Open MPI"))
    return {};
  return "srun offers no PMIx, which most builds of Open MPI need; if MPI fails to start, use "
         "'srun --mpi=pmix', or mpirun";
}

Launcher find_launcher() {
  const std::string_view choice = variable("DRIFTWALK_MPI");
  if (is_among(choice, {"0", "no", "off", "false"})) return {};
  Launcher launcher = launcher_in_environment();
  launcher.wants_mpi = launcher.wants_mpi || !choice.empty();
  return launcher;
}

}  // namespace driftwalk
