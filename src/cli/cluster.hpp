#pragma once

#include <functional>
#include <memory>
#include <string>

#include "cli/command.hpp"
#include "experiment/cluster/cluster.hpp"
#include "study/job.hpp"

// --cluster. Dask is a Python library, so only the command of the Python package can reach it.
namespace saltus::cli {

/// Connects to the scheduler at an address, for the study in a parcel.
using Connector = std::function<std::unique_ptr<detail::Cluster>(const std::string& address,
                                                                 const std::string& parcel)>;

/// Lets the commands that follow use --cluster; an empty one ends that.
void set_connector(Connector connector);

/// Null without --cluster. Throws std::invalid_argument if there is no connector.
std::unique_ptr<detail::Cluster> connect_cluster(const Arguments& arguments, const study::Job& job);

}  // namespace saltus::cli
