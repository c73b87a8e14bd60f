#pragma once

#include "models/flow/read/reader.hpp"

namespace saltus::flow {

/// Reads the key `animation`, once all the flows have been read.
void read_staging(Reader& reader);

}  // namespace saltus::flow
