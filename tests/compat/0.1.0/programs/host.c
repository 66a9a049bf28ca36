/* A host of ABI 1. The bytes after its structs are not zero, so reading past them shows. */

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "fuzzyfd/plugin.h"

enum { side = 64 };

static int failed(const char* what) {
  fprintf(stderr, "%s: %s\n", what, fuzzyfd_last_error());
  return 1;
}

int main(void) {
  static uint8_t colours[side][side][3];
  struct {
    fuzzyfd_image image;
    char beyond[128];
  } held;
  const fuzzyfd_setting settings[] = {{"sizes", "1,2,4,8"}, {"threshold", "127"}};
  fuzzyfd_request request = {sizeof request, "box", settings, 2, 1, NULL, NULL};
  fuzzyfd_result* result = NULL;
  size_t count = 0;

  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) memset(colours[y][x], (x & y) == 0 ? 255 : 0, 3);
  }
  memset(&held, 0x7f, sizeof held);
  memset(&held.image, 0, sizeof held.image);
  held.image.struct_size = sizeof held.image;
  held.image.pixels = colours;
  held.image.type = FUZZYFD_RGB8;
  held.image.width = held.image.height = side;

  if (fuzzyfd_abi_version() < FUZZYFD_ABI_VERSION) return failed("version");
  if (strcmp(fuzzyfd_method_at(FUZZYFD_TABLE_MEASURE, 0)->name, "fuzzy") != 0)
    return failed("list");
  if (fuzzyfd_measure(&held.image, &request, &result) != FUZZYFD_OK) return failed("measure");
  if (!(fabs(fuzzyfd_result_number(result, "dimension") - log2(3)) < 1e-9)) return failed("box");
  if (!(fabs(fuzzyfd_result_number(result, "fit_slope") + log2(3)) < 1e-9)) return failed("slope");
  if (fuzzyfd_result_series(result, "counts", &count)[0] != 729 || count != 4)
    return failed("counts");
  fuzzyfd_result_free(result);

  request.method = "fuzzy";
  request.setting_count = 0;
  if (fuzzyfd_map(&held.image, &request, &result) != FUZZYFD_OK) return failed("map");
  if (fuzzyfd_result_image(result)->width != side) return failed("the map's width");
  if (strcmp(fuzzyfd_result_text(result, "status"), "ok") != 0) return failed("the map's status");
  fuzzyfd_result_free(result);

  request.method = "no such method";
  return fuzzyfd_check(FUZZYFD_TABLE_MEASURE, &request) == FUZZYFD_ERROR_USAGE ? 0
                                                                               : failed("check");
}
