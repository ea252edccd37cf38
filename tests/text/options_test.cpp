#include "cli/options.hpp"

#include <gtest/gtest.h>

#include <set>
#include <string>

namespace driftwalk {
namespace {

TEST(Options, HaveDifferentNames) {
  std::set<std::string> names;
  for (const OptionInfo& option : option_table())
    EXPECT_TRUE(names.emplace(option.name).second) << option.name;
}

}  // namespace
}  // namespace driftwalk
