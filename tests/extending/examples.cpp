#include "exponential.hpp"
#include "ring.hpp"
#include "yukawa.hpp"
