#pragma once

namespace driftwalk {

/// From here on, USR1, TERM, INT and XCPU only raise a flag. To be called first thing.
void catch_stop_signals();

/// For commands that have nothing to save: the signals end the process again.
void release_stop_signals();

/// The number of the signal that asked this rank to stop, or 0.
int stop_signal();

}  // namespace driftwalk
