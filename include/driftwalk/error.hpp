#pragma once

#include <stdexcept>

namespace driftwalk {

/// Input that cannot be used. The message names the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace driftwalk
