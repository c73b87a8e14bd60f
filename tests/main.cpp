#include <gmock/gmock.h>

#include <cstdlib>
#include <string>

namespace {

/// RapidCheck takes its seed from the environment, or else at random.
// NOLINTBEGIN(concurrency-mt-unsafe): there is no other thread yet.
void seed_properties() {
  const char* given = std::getenv("RC_PARAMS");
  const std::string parameters = given != nullptr ? given : "";
  if (parameters.find("seed=") == std::string::npos) {
    setenv("RC_PARAMS", ("seed=1 " + parameters).c_str(), 1);
  }
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace

int main(int count, char** arguments) {
  seed_properties();
  testing::InitGoogleMock(&count, arguments);
  return RUN_ALL_TESTS();
}
