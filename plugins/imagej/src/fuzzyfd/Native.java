package fuzzyfd;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.DoublePredicate;

/** The C plugin, which the jar carries. Constants are those of fuzzyfd/plugin.h. */
final class Native {
  static final int MEASURE = 1;
  static final int MAP = 2;
  static final int GENERATE = 3;

  static final int UINT8 = 1;
  static final int UINT16 = 3;
  static final int INT16 = 4;
  static final int FLOAT32 = 7;
  static final int FLOAT64 = 8;
  static final int RGB8 = 9;

  private static final String LIBRARY = "libfuzzyfd_jni.so";

  private static boolean loaded;

  private Native() {}

  /** Unpacks to a new file each time, because Java lets only one class loader load a file. */
  static synchronized void load() {
    if (loaded)
      return;
    try (InputStream packed = Native.class.getResourceAsStream(LIBRARY)) {
      if (packed == null)
        throw new IOException("the jar does not hold " + LIBRARY);
      Path folder = Files.createTempDirectory("fuzzyfd");
      Path file = folder.resolve(LIBRARY);
      try {
        Files.copy(packed, file);
        System.load(file.toAbsolutePath().toString());
        loaded = true;
      } finally {
        Files.deleteIfExists(file);
        Files.delete(folder);
      }
    } catch (IOException | UnsatisfiedLinkError cause) {
      throw new Failure("The native library cannot be loaded:\n" + cause.getMessage()
          + "\n \nIt needs Linux with OpenCV, oneTBB, Highway and fmt. On Debian 12, run\n"
          + "    apt install libopencv-imgproc406 libtbb12 libhwy1 libfmt9\n"
          + "On another Linux or processor, build the jar there: ./dev install-plugin imagej\n"
          + "If the temporary folder forbids programs, name another: -Djava.io.tmpdir=FOLDER");
    }
  }

  /** {name, summary}, then {name, type, help, default, keywords...} for each parameter; or null. */
  static native String[][] describe(int table, int index);

  /** `request` is the method, then each setting's name and value. */
  static native void check(int table, String[] request);

  /**
   * Returns a handle for free().
   *
   * @param stop receives the fraction done
   * @param masks null for none
   * @param layout type, bytes in a pixel, pixels in a row, and the window's x, y, width and height
   * @param pixelSize width, height and depth, or zeros
   */
  static native long run(int table, String[] request, int threads, DoublePredicate stop,
      Object[] planes, byte[][] masks, int[] layout, double[] pixelSize, String unit);

  /** `numbers` has the four of fuzzyfd_own_range for each of the `units`. */
  static native String commonSizes(double[] numbers, String[] units);

  static native void free(long result);

  static native String[] keys(long result);

  static native String[] warnings(long result);

  /** Names and values by turns. */
  static native String[] settings(long result);

  static native double number(long result, String key);

  static native String text(long result, String key);

  static native double[] series(long result, String key);

  /** Type, width, height and slices of the result's image. */
  static native int[] shape(long result);

  static native void copySlice(long result, int slice, Object plane);
}
