#pragma once

#include <functional>

namespace fuzzyfd::test {

/// Runs `property` on `cases` seeded cases through RapidCheck, and fails the current test with the
/// shrunken case if a GoogleTest expectation inside it fails. Draw inputs with `pick`.
/// FUZZYFD_SEED changes the seed.
void for_all(int cases, const std::function<void()>& property);

/// A number from `low` to `high`, both included. Only inside `for_all`.
int pick(int low, int high);

/// Runs `body` once on each vector target that this processor has.
void on_every_vector_target(const std::function<void()>& body);

}  // namespace fuzzyfd::test
