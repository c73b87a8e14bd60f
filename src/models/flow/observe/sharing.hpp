#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"

// What observers need to know of those who share a line, or a job.
namespace saltus::flow {

/// Those for whom these servers work. Empty unless the token `has_riders`.
std::vector<const Token*> riders_of(const Token& servers);

/// The job in which a token is served with others; null if there is none.
const Request* job_of(const Token& rider);

/// The resources that may yet serve a request, if it stands in a line that several share.
class CommonLines {
 public:
  struct Servers {
    std::vector<Index> resources;
    std::string name;  ///< "teller", or "english or bilingual".
  };

  explicit CommonLines(const Plan& plan) : plan_(plan) {}

  /// Null if it stands in no such line.
  const Servers* of(const Request& request) const;
  /// Their name, or else that of the request's one resource.
  const std::string& name_for(const Request& request) const;

 private:
  const Plan& plan_;
  mutable std::unordered_map<const queueing::Roster*, Servers> known_;
};

}  // namespace saltus::flow
