package fuzzyfd;

import ij.IJ;
import ij.ImagePlus;
import ij.Macro;
import ij.Menus;
import ij.macro.Interpreter;
import ij.plugin.filter.PlugInFilter;
import ij.process.ImageProcessor;
import java.awt.HeadlessException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Map;

/**
 * Runs a macro without a display. Plain ImageJ cannot, once the macro calls run(): it learns its
 * commands by building its menus. This registers the plugin's, and a few others, without them.
 */
public final class Headless {
  private Headless() {}

  public static void main(String[] arguments) {
    if (arguments.length < 1 || arguments.length > 2) {
      System.err.println("Usage: java -cp ij.jar:fuzzyfd_.jar fuzzyfd.Headless MACRO [ARGUMENT]");
      System.exit(2);
    }
    System.setProperty("java.awt.headless", "true");
    Interpreter interpreter = new Interpreter();
    String problem = null;
    try {
      registerCommands();
      Interpreter.batchMode = true;
      byte[] macro = Files.readAllBytes(Paths.get(arguments[0]));
      interpreter.run(
          new String(macro, StandardCharsets.UTF_8), arguments.length > 1 ? arguments[1] : "");
    } catch (IOException | RuntimeException cause) {
      if (!Macro.MACRO_CANCELED.equals(cause.getMessage()))
        problem = cause.toString();
    }
    // A macro's error surfaces as the failure to open a dialog about it, which says less.
    if (interpreter.getErrorMessage() != null)
      problem = interpreter.getErrorMessage();
    if (problem == null)
      problem = IJ.getErrorMessage();
    if (problem != null)
      System.err.println("The macro stopped: " + problem);
    System.exit(problem == null ? 0 : 1);
  }

  @SuppressWarnings("unchecked")
  private static void registerCommands() {
    try {
      // Any command starts ImageJ, and this one has nothing to do yet.
      IJ.run("Close All");
    } catch (HeadlessException expected) {
      // Thrown at the first menu, by when the table of commands exists.
    }
    Map<String, String> commands = Menus.getCommands();
    commands.put("fuzzyfd Measure...", Measure.class.getName());
    commands.put("fuzzyfd Local Map...", LocalMap.class.getName());
    commands.put("fuzzyfd Generate...", Generate.class.getName());
    commands.put("fuzzyfd Batch Folder...", BatchFolder.class.getName());

    // Only commands that have no dialog. Where a filter's dialog fails to open, ImageJ runs the
    // filter all the same, with its defaults in place of the macro's options.
    commands.put("Tiff...", "ij.plugin.filter.Writer(\"tiff\")");
    commands.put("PNG...", "ij.plugin.filter.Writer(\"png\")");
    commands.put("Results...", "ij.plugin.MeasurementsWriter");
    commands.put("Clear Results", "ij.plugin.filter.Analyzer(\"clear\")");
    commands.put("Select None", "ij.plugin.Selection(\"none\")");
    commands.put("Close", "ij.plugin.Commands(\"close\")");
    commands.put("Close All", "ij.plugin.Commands(\"close-all\")");
    for (String type : new String[] {"8-bit", "16-bit", "32-bit", "RGB Color"}) {
      commands.put(type, "ij.plugin.Converter(\"" + type + "\")");
    }
    commands.put("Multiply...", Arithmetic.class.getName() + "(\"multiply\")");
    commands.put("Add...", Arithmetic.class.getName() + "(\"add\")");
  }

  /** Multiply and Add without their dialogs: ImageJ's DICOM reader rescales with them. */
  public static final class Arithmetic implements PlugInFilter {
    private boolean multiply;
    private double value;

    @Override
    public int setup(String operation, ImagePlus image) {
      Options options = Options.parse(Macro.getOptions());
      multiply = operation.equals("multiply");
      value = Double.parseDouble(options.values.get("value"));
      return DOES_ALL | SUPPORTS_MASKING | (options.values.containsKey("stack") ? DOES_STACKS : 0);
    }

    @Override
    public void run(ImageProcessor plane) {
      if (multiply) {
        plane.multiply(value);
      } else {
        plane.add(value);
      }
    }
  }
}
