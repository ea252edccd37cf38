#include <fcntl.h>
#include <unistd.h>

#include <exception>
#include <string>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "parallel/signals.hpp"

namespace driftwalk {
namespace {

#if defined(__ELF__) && defined(__GLIBC__) && !defined(DRIFTWALK_AS_MODULE)
// The loader calls this before the constructors of any library.
[[gnu::used,
  gnu::section(".preinit_array")]] void (*const kBeforeLibraries)() = note_inherited_signals;
#endif

/// A result file would otherwise take the place of a closed stream, and receive its messages.
void occupy_standard_streams() {
  int file = 0;
  while (file >= 0 && file <= STDERR_FILENO) file = ::open("/dev/null", O_RDWR);
  if (file >= 0) ::close(file);
}

[[noreturn]] void fail_alone(const World& world, const std::string& cause, ExitCode code) {
  tell(world.size() > 1 ? "error on rank " + std::to_string(world.rank()) : "error", cause);
  world.abort(code);
}

}  // namespace
}  // namespace driftwalk

int main(int argc, char** argv) {
  using namespace driftwalk;
  catch_stop_signals();
  occupy_standard_streams();
  World world;
  try {
    return run_command(world, {argv + 1, argv + argc});
  } catch (const SharedInputError& error) {
    if (world.size() == 1 && world.launcher().is_spare) return kDone;  // the first copy says it
    if (world.is_root()) tell("error", error.what());
    world.barrier();
    return kBadInput;
  } catch (const SetupStopped& stop) {
    if (world.is_root())
      tell("interrupted",
           "stopped by " + stop.reason + " before the job began; repeat the command");
    world.barrier();
    return kResumable;
  } catch (const InputError& error) {
    fail_alone(world, error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    fail_alone(world, "out of memory; use fewer --chains or --walkers, or more nodes", kFailed);
  } catch (const std::exception& error) {
    fail_alone(world, error.what(), kFailed);
  }
}
