/* Prints the C plugin's record of a square of bytes, under every method. Usage: FILE SIDE */

#include <fuzzyfd/plugin.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char** words) {
  const size_t side = count == 3 ? strtoul(words[2], NULL, 10) : 0;
  FILE* file = side > 0 ? fopen(words[1], "rb") : NULL;
  static unsigned char pixels[1 << 20];
  if (file == NULL || fread(pixels, 1, sizeof pixels, file) != side * side) return 2;
  const fuzzyfd_image image = {.struct_size = sizeof image,
                               .pixels = pixels,
                               .type = FUZZYFD_UINT8,
                               .width = (int64_t)side,
                               .height = (int64_t)side};
  const fuzzyfd_method* method = NULL;
  for (size_t i = 0; (method = fuzzyfd_method_at(FUZZYFD_TABLE_MEASURE, i)) != NULL; ++i) {
    const fuzzyfd_request request = {.struct_size = sizeof request, .method = method->name};
    fuzzyfd_result* result = NULL;
    if (fuzzyfd_measure(&image, &request, &result) != FUZZYFD_OK) return 1;
    puts(fuzzyfd_result_json(result));
    fuzzyfd_result_free(result);
  }
  return 0;
}
