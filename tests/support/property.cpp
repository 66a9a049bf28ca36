#include "support/property.hpp"

#include <gtest/gtest-spi.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <rapidcheck.h>

#include <cstdlib>
#include <sstream>

namespace fuzzyfd::test {

void for_all(int cases, const std::function<void()>& property) {
  rc::detail::TestParams parameters;
  const char* seed = std::getenv("FUZZYFD_SEED");
  parameters.seed = seed != nullptr ? std::strtoull(seed, nullptr, 10) : 1;
  parameters.maxSuccess = cases;
  const auto intercepted = [&] {
    testing::TestPartResultArray failures;
    {
      const testing::ScopedFakeTestPartResultReporter reporter(&failures);
      property();
    }
    for (int i = 0; i < failures.size(); ++i) {
      const auto& part = failures.GetTestPartResult(i);
      if (part.failed()) RC_FAIL(testing::PrintToString(part));
    }
  };
  const auto result =
      rc::detail::checkTestable(intercepted, rc::detail::TestMetadata{}, parameters);
  if (!result.is<rc::detail::SuccessResult>()) {
    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    ADD_FAILURE() << message.str();
  }
}

int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

void on_every_vector_target(const std::function<void()>& body) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace fuzzyfd::test
