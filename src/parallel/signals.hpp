#pragma once

#include <functional>

namespace driftwalk {

/// Notes whether the process runs under nohup. Where a library takes HUP as it is loaded, as UCX
/// does, only a call before that can tell.
void note_inherited_signals();

/// From here on, USR1, TERM, INT, XCPU and HUP only raise a flag; under nohup, HUP stays ignored.
/// To be called first thing.
void catch_stop_signals();

/// Runs a start of MPI, which may wait for ever for ranks that do not exist. TERM, INT and HUP end
/// the process if it lasts a few seconds beyond them.
void start_interruptibly(const std::function<void()>& start);

/// For commands that have nothing to save: the signals end the process again.
void release_stop_signals();

/// The number of the signal that asked this rank to stop, or 0.
int stop_signal();

/// Whether a CONT has come since the last call. Open MPI sends one ahead of its TERM and KILL.
bool take_continue_signal();

}  // namespace driftwalk
