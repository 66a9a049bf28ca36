package fuzzyfd;

import ij.ImagePlus;
import ij.gui.Overlay;
import ij.gui.Roi;
import ij.plugin.frame.RoiManager;
import ij.process.ImageProcessor;
import java.awt.Rectangle;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** An area selection, or a whole image. */
final class Region {
  static final Parameter OPTION = Parameter.choice("regions",
      "With no selection, the whole image. Of the ROI Manager, the ROIs chosen, or else all",
      "selection", "image", "roi-manager", "overlay");

  /** Empty for the whole image. */
  final String name;

  private final Roi roi;
  /** Whether the ROI keeps to the slice that it was drawn on. */
  private final boolean placed;

  private Region(String name, Roi roi, boolean placed) {
    if (roi != null && !roi.isArea()) {
      throw new Failure("'" + name
          + "' is a line or points, with no area; remove it, or use Edit > Selection > "
          + "Line to Area");
    }
    this.name = name;
    this.roi = roi;
    this.placed = placed;
  }

  static Region selection(ImagePlus image) {
    Roi roi = image.getRoi();
    if (roi == null)
      return new Region("", null, false);
    return new Region(roi.getName() == null ? "selection" : roi.getName(), roi, false);
  }

  static List<Region> list(ImagePlus image, Options options) {
    switch (options.get(OPTION)) {
      case "image":
        return Collections.singletonList(new Region("", null, false));
      case "roi-manager":
        RoiManager manager = RoiManager.getInstance();
        if (manager == null || manager.getCount() == 0) {
          throw new Failure.Usage("the ROI Manager is empty");
        }
        Roi[] rois = manager.getSelectedRoisAsArray();
        for (int i = 0; i < rois.length; i++) rois[i] = withPosition(rois[i], manager);
        return list(rois);
      case "overlay":
        Overlay overlay = image.getOverlay();
        if (overlay == null || overlay.size() == 0)
          throw new Failure("the image has no overlay");
        return list(overlay.toArray());
      default:
        return Collections.singletonList(selection(image));
    }
  }

  /** An ROI added in batch mode, or by an old ImageJ, has its slice only in its name. */
  private static Roi withPosition(Roi roi, RoiManager manager) {
    int named = roi.getName() == null ? 0 : manager.getSliceNumber(roi.getName());
    if (named < 1 || roi.getPosition() > 0 || roi.hasHyperStackPosition())
      return roi;
    Roi copy = (Roi) roi.clone();
    copy.setPosition(named);
    return copy;
  }

  private static List<Region> list(Roi[] rois) {
    List<Region> regions = new ArrayList<>();
    for (Roi roi : rois) {
      String name = roi.getName() == null ? "ROI " + (regions.size() + 1) : roi.getName();
      regions.add(new Region(name, roi, true));
    }
    return regions;
  }

  /** The slice and the frame that it was drawn on, each 0 where it has none. */
  private int[] place(ImagePlus image) {
    if (!placed || image.getStackSize() == 1)
      return new int[2];
    if (roi.hasHyperStackPosition())
      return new int[] {roi.getZPosition(), roi.getTPosition()};
    if (roi.getPosition() == 0 || roi.getPosition() > image.getStackSize())
      return new int[] {roi.getPosition(), 0};
    int[] drawn = image.convertIndexToPosition(roi.getPosition());
    return new int[] {drawn[1], drawn[2]};
  }

  /**
   * Its channel does not matter. Nor does its slice in a volume, since the ROI Manager gives every
   * ROI the slice that was on show.
   */
  boolean appliesTo(Subject subject) {
    int[] own = place(subject.image);
    int[] position = subject.image.convertIndexToPosition(subject.planes[0]);
    return (own[0] == 0 || subject.isVolume() || own[0] == position[1])
        && (own[1] == 0 || own[1] == position[2]);
  }

  /** Such regions were probably meant to outline one object, slice by slice. */
  static boolean lieOnSeveralSlices(List<Region> regions, ImagePlus image) {
    return regions.stream()
               .map(each -> each.place(image)[0])
               .filter(slice -> slice > 0)
               .distinct()
               .count()
        > 1;
  }

  /** The part of the image that a rectangle covers; null for another shape, or if that is empty. */
  Rectangle rectangle(ImagePlus image) {
    Rectangle all = new Rectangle(image.getWidth(), image.getHeight());
    if (roi == null)
      return all;
    Rectangle part = all.intersection(roi.getBounds());
    boolean plain = roi.getType() == Roi.RECTANGLE && roi.getMask() == null;
    return plain && !part.isEmpty() ? part : null;
  }

  /** In the image's size, or null for the whole image. */
  byte[] mask(ImagePlus image) {
    if (roi == null)
      return null;
    int width = image.getWidth();
    byte[] mask = new byte[width * image.getHeight()];
    // The ROI's own mask spans its bounds, which may reach outside the image.
    Rectangle bounds = roi.getBounds();
    ImageProcessor shape = roi.getMask();
    Rectangle part = bounds.intersection(new Rectangle(width, image.getHeight()));
    for (int y = part.y; y < part.y + part.height; y++) {
      for (int x = part.x; x < part.x + part.width; x++) {
        if (shape == null || shape.getPixel(x - bounds.x, y - bounds.y) != 0)
          mask[y * width + x] = 1;
      }
    }
    return mask;
  }
}
