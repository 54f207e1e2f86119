/// \file
/// GoogleMock, whose function Assert would collide with deal.II's macro of that name.
#pragma once

#pragma push_macro("Assert")
#undef Assert
#include <gmock/gmock.h>
#pragma pop_macro("Assert")
