package fuzzyfd;

import ij.IJ;
import ij.ImagePlus;
import ij.gui.Plot;
import ij.gui.PlotVirtualStack;
import java.awt.Color;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** ImageJ plots of results. Those of one kind share a window, as a stack. */
final class Plots {
  /** Each plot is an image in memory. */
  private static final int MOST = 200;

  private static final Color ACCENT = new Color(0xd55e00);

  private final Map<String, List<Plot>> windows = new LinkedHashMap<>();
  private int count;

  void add(String subject, Result result) {
    if (!result.text("status").equals("ok") || ++count > MOST)
      return;
    String method = result.text("method");
    String caption = subject + "   D = " + IJ.d2s(result.number("dimension"), 4);
    if (!Double.isNaN(result.number("fit_slope"))) {
      drawFit(newPlot(method + " fit", "ln scale (pixels)", "ln count"), caption, result);
    }
    if (result.series("d_q").length > 0) {
      drawCurve(newPlot(method + " D(q)", "q", "D(q)"), caption, result.series("q"),
          result.series("d_q"));
      drawCurve(newPlot(method + " f(alpha)", "alpha", "f(alpha)"), caption, result.series("alpha"),
          result.series("f_alpha"));
    }
    if (result.series("direction_angles").length > 0) {
      drawRose(newPlot(method + " rose", "dimension above the centre's", ""), caption, result);
    }
    if (result.series("contour_dimensions").length > 0) {
      drawSpectrum(newPlot(method + " by level", "level", "dimension"), caption, result);
    } else if (result.series("level_counts").length > 0) {
      drawLevels(newPlot(method + " levels", "level", "count"), caption, result);
    }
  }

  void show() {
    if (count > MOST)
      IJ.log("fuzzyfd: only the first " + MOST + " results are plotted");
    windows.forEach(Plots::show);
  }

  /** Whether an image is a plot, which is easily left as the current one. */
  static boolean isPlot(ImagePlus image) {
    return image.getProperty(Plot.PROPERTY_KEY) != null
        || image.getStack() instanceof PlotVirtualStack;
  }

  private static void show(String title, List<Plot> plots) {
    if (plots.size() == 1) {
      plots.get(0).show();
      return;
    }
    ImagePlus first = plots.get(0).getImagePlus();
    PlotVirtualStack stack = new PlotVirtualStack(first.getWidth(), first.getHeight());
    plots.forEach(stack::addPlot);
    new ImagePlus(title, stack).show();
  }

  private Plot newPlot(String title, String xLabel, String yLabel) {
    Plot plot = new Plot(title, xLabel, yLabel);
    plot.setFrameSize(400, 240);
    windows.computeIfAbsent(title, key -> new ArrayList<>()).add(plot);
    return plot;
  }

  private static void drawFit(Plot plot, String caption, Result result) {
    double[] ends = logs(new double[] {result.number("fit_min"), result.number("fit_max")});
    double slope = result.number("fit_slope");
    double intercept = result.number("fit_intercept");
    plot.setColor(ACCENT);
    plot.addPoints(ends, Arrays.stream(ends).map(x -> intercept + slope * x).toArray(), Plot.LINE);
    if (!Double.isNaN(result.number("blur"))) {
      plot.setColor(Color.gray);
      plot.addPoints(
          logs(result.series("scales")), logs(result.series("fitted_counts")), Plot.LINE);
      plot.setColor(Color.black);
      plot.addLegend("corrected\nmodel");
    }
    plot.setColor(Color.black);
    plot.addPoints(logs(result.series("scales")), logs(result.series("counts")), Plot.CIRCLE);
    finish(plot, caption);
  }

  private static void drawCurve(Plot plot, String caption, double[] x, double[] y) {
    plot.setColor(ACCENT);
    plot.addPoints(x, y, Plot.CONNECTED_CIRCLES);
    finish(plot, caption);
  }

  private static void drawRose(Plot plot, String caption, Result result) {
    double[] angles = result.series("direction_angles");
    double[] dimensions = result.series("direction_dimensions");
    double centre = Math.floor(Arrays.stream(dimensions).min().orElse(0));
    double[] x = new double[2 * angles.length + 1];
    double[] y = new double[x.length];
    for (int i = 0; i < x.length; i++) {
      double angle = Math.toRadians(angles[i % angles.length] + 180 * (i / angles.length));
      x[i] = (dimensions[i % angles.length] - centre) * Math.cos(angle);
      y[i] = (dimensions[i % angles.length] - centre) * Math.sin(angle);
    }
    plot.setFrameSize(300, 300);
    drawCurve(plot, caption + "   centre " + IJ.d2s(centre, 0), x, y);
    double reach = Math.ceil(Arrays.stream(dimensions).max().orElse(1) - centre);
    plot.setLimits(-reach, reach, -reach, reach);
  }

  private static void drawSpectrum(Plot plot, String caption, Result result) {
    plot.setColor(Color.gray);
    addByLevel(plot, result.series("cut_dimensions"));
    plot.setColor(ACCENT);
    addByLevel(plot, result.series("contour_dimensions"));
    plot.setColor(Color.black);
    plot.addLegend("cuts\ncontours");
    finish(plot, caption);
  }

  private static void drawLevels(Plot plot, String caption, Result result) {
    double[] counts = result.series("level_counts");
    // Level 0 is the background. It cannot win, and would dwarf the others.
    counts[0] = Double.NaN;
    plot.setColor(ACCENT);
    addByLevel(plot, counts);
    finish(plot, caption + " at level " + Values.spell(result.number("level")));
  }

  private static void addByLevel(Plot plot, double[] values) {
    plot.addPoints(IntStream.range(0, values.length).asDoubleStream().toArray(), values, Plot.LINE);
  }

  private static void finish(Plot plot, String caption) {
    plot.setColor(Color.black);
    plot.addLabel(0, 0, caption);
    plot.setLimitsToFit(false);
    // A margin, so that no point hides on the frame.
    double[] limits = plot.getLimits();
    double x = (limits[1] - limits[0]) / 25;
    double y = (limits[3] - limits[2]) / 25;
    plot.setLimits(limits[0] - x, limits[1] + x, limits[2] - y, limits[3] + y);
  }

  private static double[] logs(double[] values) {
    return Arrays.stream(values).map(value -> value > 0 ? Math.log(value) : Double.NaN).toArray();
  }
}
