#pragma once

#include <string>
#include <string_view>

#include "experiment/model_file/model_file.hpp"

// A study as bytes, with all its data, so that it can be loaded where there is no shared disk.
namespace saltus::cluster {

/// What a study is loaded from.
struct Parcel {
  ModelFile file;
  Overrides overrides;
};

/// `study` must have been loaded from the other two. The files that it read are read again; throws
/// an InputError if one has gone or changed since.
std::string pack_parcel(const ModelFile& file, const Overrides& overrides, const Study& study);

/// Throws a Fault unless the bytes are a parcel.
Parcel unpack_parcel(std::string_view bytes);

}  // namespace saltus::cluster
