// measure_masked IMAGE MASK METHOD...: prints a record for each method.

#include <fuzzyfd/io/reader.hpp>
#include <fuzzyfd/json.hpp>
#include <fuzzyfd/subjects.hpp>
#include <iostream>
#include <nlohmann/json.hpp>

int main(int argc, char** argv) try {
  using namespace fuzzyfd;
  if (argc < 4) return 2;
  for_each_subject(io::open_source(argv[1]), {.mask = io::open_mask(argv[2])},
                   [&](const Subject& subject) {
                     for (int i = 3; i < argc; ++i)
                       std::cout << to_record(measure(subject, argv[i])) << '\n';
                   });
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
