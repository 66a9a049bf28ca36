package fuzzyfd;

import ij.IJ;
import ij.ImagePlus;
import ij.Macro;
import ij.WindowManager;
import ij.macro.Interpreter;
import ij.plugin.PlugIn;
import ij.plugin.frame.Recorder;
import java.awt.GraphicsEnvironment;
import java.awt.HeadlessException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** What the menu commands share: options from a macro or dialogs, recording, and errors. */
public abstract class Command implements PlugIn {
  /** Asks with dialogs. */
  abstract Options ask();

  abstract void execute(Options options);

  @Override
  public final void run(String argument) {
    try {
      Native.load();
      String given = Macro.getOptions();
      if (given == null && GraphicsEnvironment.isHeadless())
        given = "";
      Options options = given == null ? ask() : Options.parse(given);
      options.record();
      IJ.resetEscape();
      execute(options);
    } catch (Failure.Cancelled stop) {
      forgetRecording();
      IJ.showStatus("fuzzyfd: cancelled");
      Macro.abort();
    } catch (Failure failure) {
      forgetRecording();
      report(failure.getMessage());
    } finally {
      IJ.showProgress(1.0);
    }
  }

  /** Also ends a running macro. */
  private static void report(String message) {
    try {
      IJ.error("fuzzyfd", Form.wrap(message));
    } catch (HeadlessException noDialog) {
      System.err.println("fuzzyfd: " + message);
      Interpreter.abort();
    }
  }

  private static void forgetRecording() {
    if (Recorder.record)
      Recorder.setCommand(null);
  }

  static ImagePlus currentImage() {
    ImagePlus image = WindowManager.getCurrentImage();
    if (image == null)
      throw new Failure("no image is open");
    if (Plots.isPlot(image)) {
      throw new Failure("'" + image.getTitle() + "' is a plot; select the image first");
    }
    return image;
  }

  /** Refuses a key that neither the command nor a method takes, and a setting out of bounds. */
  static void check(Options options, List<Parameter> own, List<Method> methods) {
    Set<String> known = new LinkedHashSet<>();
    for (Parameter option : own) {
      known.add(option.name);
      options.get(option);
    }
    for (Method method : methods) known.addAll(method.parameters.keySet());
    options.allowOnly(known);
    for (Method method : methods) {
      Native.check(method.table, method.request(method.settingsIn(options)));
    }
  }

  /** The dialog of the methods' parameters. `image` may be null. */
  static Options askSettings(String title, List<Method> methods, ImagePlus image) {
    Map<String, Parameter> merged = new LinkedHashMap<>();
    List<String> names = new ArrayList<>();
    for (Method method : methods) {
      names.add(method.name);
      for (String name : method.parameters.keySet()) {
        merged.computeIfAbsent(name, key -> shared(key, methods));
      }
    }
    boolean thresholded =
        image != null && Values.hasThreshold(image) && merged.containsKey("threshold");
    if (thresholded)
      merged.keySet().removeAll(Arrays.asList("threshold", "foreground"));
    Options answers = new Options();
    List<Parameter> rest = new ArrayList<>(merged.values());
    for (int page = 1; !rest.isEmpty(); page++) {
      Form form =
          new Form(title + ": " + String.join(", ", names) + (page > 1 ? " (" + page + ")" : ""));
      if (methods.size() == 1)
        form.note(methods.get(0).summary);
      if (thresholded && page == 1)
        form.note("The foreground is what the image's threshold selects.");
      List<Parameter> shown = Form.firstPage(rest);
      rest = rest.subList(shown.size(), rest.size());
      form.add(shown).help(methods);
      Parameter more = Parameter.flag("more",
          "Go on to "
              + rest.stream().limit(14).map(each -> each.name).collect(Collectors.joining(", ")));
      if (!rest.isEmpty())
        form.add(more);
      answers.values.putAll(form.ask().values);
      if (answers.values.remove(more.name) == null)
        break;
    }
    return answers;
  }

  /** One field for a parameter that several methods have, each perhaps in its own way. */
  private static Parameter shared(String name, List<Method> methods) {
    List<Parameter> all = new ArrayList<>();
    List<String> users = new ArrayList<>();
    for (Method method : methods) {
      if (!method.takes(name))
        continue;
      all.add(method.parameters.get(name));
      users.add(method.name);
    }
    Parameter first = all.get(0);
    Map<String, String> notes = new LinkedHashMap<>();
    all.forEach(each -> notes.putAll(each.notes));
    boolean oneDefault =
        all.stream().allMatch(each -> each.defaultValue.equals(first.defaultValue));
    String whose =
        users.size() < Math.min(methods.size(), 3) ? String.join(", ", users) + ": " : "";
    return new Parameter(
        name, first.type, whose + first.help, oneDefault ? first.defaultValue : null, notes);
  }
}
