#include <exception>
#include <string>

#include "cli/commands.hpp"
#include "driftwalk/error.hpp"
#include "parallel/signals.hpp"

int main(int argc, char** argv) {
  using namespace driftwalk;
  catch_stop_signals();
  World world;
  try {
    return run_command(world, {argv + 1, argv + argc});
  } catch (const InputError& error) {
    if (world.is_root()) tell("error", error.what());
    world.barrier();
    return kBadInput;
  } catch (const std::exception& error) {
    tell(world.size() > 1 ? "error on rank " + std::to_string(world.rank()) : "error",
         error.what() + std::string("\nWhat was committed is intact: once the cause is mended, "
                                    "'driftwalk resume' goes on from the last checkpoint."));
    world.abort(kFailed);
  }
}
