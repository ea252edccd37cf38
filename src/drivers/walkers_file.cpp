#include "drivers/walkers_file.hpp"

#include "driftwalk/error.hpp"
#include "io/hdf5.hpp"
#include "io/json.hpp"

namespace driftwalk {

bool may_write_walkers(const fs::path& directory) {
  try {
    const fs::path path = directory / "walkers.h5";
    return !fs::exists(fs::symlink_status(path)) || Hdf5Reader(path).has_attribute("pure_walkers");
  } catch (const InputError&) {
    return false;
  }
}

void write_walkers(const fs::path& directory, const Model& model, const StoredWalkers& walkers) {
  Hdf5Writer file(directory / "walkers.h5");
  file.set_attribute("format_version", std::uint64_t{kFormatVersion});
  file.set_attribute("pure_walkers", std::uint64_t{walkers.weights.size()});
  file.write("positions", walkers.positions,
             {walkers.weights.size(), static_cast<std::uint64_t>(model.particles),
              static_cast<std::uint64_t>(model.dim)});
  file.write("weights", walkers.weights, {walkers.weights.size()});
  file.commit();
}

}  // namespace driftwalk
