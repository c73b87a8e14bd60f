#include "cli/cluster.hpp"

#include <stdexcept>
#include <utility>

namespace saltus::cli {
namespace {

Connector& current_connector() {
  static Connector connector;
  return connector;
}

}  // namespace

void set_connector(Connector connector) { current_connector() = std::move(connector); }

std::unique_ptr<detail::Cluster> connect_cluster(const Arguments& arguments,
                                                 const study::Job& job) {
  const auto address = arguments.one("--cluster");
  if (!address) return nullptr;
  if (!current_connector()) {
    throw std::invalid_argument(
        "--cluster needs the Python install of Saltus, and this command was built without Python\n"
        "In Saltus's source folder, run: pip install \".[dask]\"\n"
        "Then use the 'saltus' command that this installs.");
  }
  return current_connector()(*address, job.parcel());
}

}  // namespace saltus::cli
