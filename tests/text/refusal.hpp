#pragma once

#include <string>

#include "driftwalk/error.hpp"

namespace driftwalk {

/// The message of the InputError that `action` throws, or "accepted" if it throws none.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace driftwalk
