package fuzzyfd;

import ij.ImagePlus;
import ij.ImageStack;
import ij.io.FileInfo;
import ij.measure.Calibration;
import ij.process.ImageProcessor;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * What ImageJ's readers pass over and the program's do not. In a batch nobody sees the image, so it
 * is brought into line with the program, or gets a warning, in the cases that docs/imagej.md lists.
 */
final class OpenedFile {
  private static final String NOTES = "fuzzyfd.notes";
  private static final String DEEP_COLOUR = "fuzzyfd.deepColour";
  private static final int ORIENTATION_TAG = 274, EXTRA_SAMPLES_TAG = 338;

  private final RandomAccessFile file;

  private OpenedFile(RandomAccessFile file) {
    this.file = file;
  }

  static void adapt(ImagePlus image, Path path) {
    List<String> notes = new ArrayList<>();
    try (RandomAccessFile bytes = new RandomAccessFile(path.toFile(), "r")) {
      new OpenedFile(bytes).adapt(image, notes);
    } catch (IOException cause) {
      notes.add("the file's header cannot be read, so it may be turned or transparent");
    }
    image.setProperty(NOTES, notes.toArray(new String[0]));
  }

  static List<String> notes(ImagePlus image) {
    Object notes = image.getProperty(NOTES);
    return notes == null ? Collections.emptyList() : Arrays.asList((String[]) notes);
  }

  /** Whether its three 16-bit channels are red, green and blue. */
  static boolean isDeepColour(ImagePlus image) {
    return image.getProperty(DEEP_COLOUR) != null;
  }

  private void adapt(ImagePlus image, List<String> notes) throws IOException {
    FileInfo info = image.getOriginalFileInfo();
    boolean deep =
        info != null && (info.fileType == FileInfo.RGB48 || info.fileType == FileInfo.RGB48_PLANAR);
    int magic = read(0, 2).getShort() & 0xffff;
    boolean transparent = false;
    if (magic == 0xffd8) {
      turn(image, jpegOrientation());
    } else if (magic == 0x4949 || magic == 0x4d4d) {
      turn(image, tiffShort(0, ORIENTATION_TAG));
      transparent = tiffShort(0, EXTRA_SAMPLES_TAG) != 0;
    } else if (magic == 0x8950) {
      ByteBuffer header = read(24, 2);
      deep = header.get(0) == 16 && (header.get(1) & 2) != 0;
      transparent = (header.get(1) & 4) != 0 || pngChunk("tRNS") > 0;
      long exif = pngChunk("eXIf");
      if (exif > 0)
        turn(image, tiffShort(exif, ORIENTATION_TAG));
    } else if (magic == 0x4749) {
      transparent = isTransparentGif();
    }
    if (transparent)
      notes.add("ImageJ ignores transparency, so this may differ from the program's result");
    if (deep && image.getBitDepth() == 16 && image.getNChannels() >= 3) {
      image.setProperty(DEEP_COLOUR, true);
    } else if (deep) {
      notes.add(
          "ImageJ has not kept this file's 48-bit colour, so this differs from the program's result");
    }
  }

  private ByteBuffer read(long at, int count) throws IOException {
    byte[] bytes = new byte[count];
    file.seek(at);
    file.readFully(bytes);
    return ByteBuffer.wrap(bytes);
  }

  private int jpegOrientation() throws IOException {
    final int exif = 0x45786966;
    for (long at = 2;;) {
      ByteBuffer segment = read(at, 8);
      int marker = segment.getShort(0) & 0xffff;
      if (marker == 0xffe1 && segment.getInt(4) == exif)
        return tiffShort(at + 10, ORIENTATION_TAG);
      if (marker == 0xffda || marker < 0xff00)
        return 1;
      at += marker == 0xffff ? 1 : 2 + (segment.getShort(2) & 0xffff);
    }
  }

  /** Where its content starts, or 0 if there is none. */
  private long pngChunk(String name) throws IOException {
    for (long at = 8; at + 8 <= file.length();) {
      ByteBuffer head = read(at, 8);
      if (new String(head.array(), 4, 4, StandardCharsets.US_ASCII).equals(name))
        return at + 8;
      at += 12 + (head.getInt(0) & 0xffffffffL);
    }
    return 0;
  }

  /** By the extensions that stand between the palette and the first frame. */
  private boolean isTransparentGif() throws IOException {
    int flags = read(10, 1).get();
    long at = 13 + (flags < 0 ? 6 << (flags & 7) : 0);
    while (read(at, 1).get() == '!') {
      ByteBuffer extension = read(at, 4);
      if ((extension.get(1) & 0xff) == 0xf9)
        return (extension.get(3) & 1) != 0;
      at += 2;
      for (int length = -1; length != 0; at += 1 + length) length = read(at, 1).get() & 0xff;
    }
    return false;
  }

  /** The first of a tag's one or two 16-bit numbers in the first directory, or 0. */
  private int tiffShort(long start, int tag) throws IOException {
    ByteBuffer header = read(start, 8);
    ByteOrder order = header.get(0) == 'I' ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
    long directory = start + (header.order(order).getInt(4) & 0xffffffffL);
    int count = read(directory, 2).order(order).getShort() & 0xffff;
    ByteBuffer entries = read(directory + 2, 12 * count).order(order);
    for (int at = 0; at < entries.limit(); at += 12) {
      if (entries.getShort(at) == tag && entries.getInt(at + 4) <= 2)
        return entries.getShort(at + 8);
    }
    return 0;
  }

  /** Upright, by the TIFF and EXIF code. */
  private static void turn(ImagePlus image, int code) {
    if (code < 2 || code > 8)
      return;
    ImageStack turned = null;
    for (int index = 1; index <= image.getStackSize(); index++) {
      ImageProcessor plane = image.getStack().getProcessor(index);
      if (code > 4) {
        plane = plane.rotateRight();
        plane.flipHorizontal();
      }
      if (code == 2 || code == 3 || code == 6 || code == 7)
        plane.flipHorizontal();
      if (code == 3 || code == 4 || code == 7 || code == 8)
        plane.flipVertical();
      if (turned == null)
        turned = new ImageStack(plane.getWidth(), plane.getHeight(), plane.getColorModel());
      turned.addSlice(null, plane);
    }
    image.setStack(turned, image.getNChannels(), image.getNSlices(), image.getNFrames());
    Calibration scale = image.getCalibration();
    if (code > 4) {
      double width = scale.pixelWidth;
      scale.pixelWidth = scale.pixelHeight;
      scale.pixelHeight = width;
    }
  }
}
