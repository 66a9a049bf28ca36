import ij.Executer;
import ij.IJ;
import ij.ImageJ;
import ij.ImagePlus;
import ij.WindowManager;
import ij.gui.GenericDialog;
import ij.measure.ResultsTable;
import ij.plugin.frame.Recorder;
import java.awt.Checkbox;
import java.awt.Choice;
import java.awt.EventQueue;
import java.awt.Robot;
import java.awt.TextField;
import java.awt.Window;
import java.awt.event.ActionEvent;
import java.awt.event.KeyEvent;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import javax.imageio.ImageIO;

/** Works the plugin's dialogs in a full ImageJ with the recorder open, and prints what came out. */
public class DialogUser {
  private static int shots;

  public static void main(String[] arguments) {
    try {
      ImageJ imagej = new ImageJ();
      IJ.openImage(new java.io.File(arguments[0]).getAbsolutePath()).show();
      useDialogs();
      pressEscapeDuringAMap(imagej);
      System.exit(0);
    } catch (Exception | AssertionError failure) {
      failure.printStackTrace();
      Thread.getAllStackTraces().forEach(
          (thread, calls) -> System.err.println(thread + ": " + Arrays.toString(calls)));
      System.exit(1);
    }
  }

  static void useDialogs() throws Exception {
    Recorder recorder = new Recorder();
    Thread measure = choose("fuzzyfd Measure...");
    answer(measure, "fuzzyfd Measure", dialog -> {
      for (Object each : dialog.getCheckboxes()) {
        Checkbox box = (Checkbox) each;
        box.setState(box.getLabel().equals("box"));
      }
    });
    answer(measure, "fuzzyfd Measure: box",
        dialog -> ((TextField) dialog.getStringFields().get(0)).setText("1,2,4"));
    await(() -> !measure.isAlive());
    System.out.println("counts: " + ResultsTable.getResultsTable().getStringValue("counts", 0));

    Thread protocol = choose("fuzzyfd Measure...");
    answer(protocol, "fuzzyfd Measure", dialog -> {});
    answer(protocol, "fuzzyfd Measure: box", dialog -> {
      ((TextField) dialog.getStringFields().get(0)).setText("");
      ((Choice) dialog.getChoices().get(0)).select("automorph (retinal vessels)");
    });
    await(() -> !protocol.isAlive());
    turnEveryPage();

    for (String command : new String[] {"fuzzyfd Local Map", "fuzzyfd Generate"}) {
      Thread running = choose(command + "...");
      answer(running, command, dialog -> {});
      answer(running, command + ": .*", dialog -> {});
      await(() -> !running.isAlive());
    }
    Thread batch = choose("fuzzyfd Batch Folder...");
    String study = new java.io.File("my study").getAbsolutePath();
    answer(batch, "fuzzyfd Batch Folder",
        dialog -> ((TextField) dialog.getStringFields().get(0)).setText(study));
    answer(batch, "fuzzyfd Batch Folder: .*", dialog -> {});
    await(() -> !batch.isAlive());
    System.out.println(recorder.getText());
    recorder.close();
  }

  /** With every method ticked, which makes the longest dialogs. */
  static void turnEveryPage() throws Exception {
    Thread measure = choose("fuzzyfd Measure...");
    answer(measure, "fuzzyfd Measure", dialog -> {
      for (Object each : dialog.getCheckboxes())
        ((Checkbox) each).setState(!((Checkbox) each).getLabel().equals("plot"));
    });
    boolean[] more = {true};
    for (int page = 1; more[0]; page++) {
      answer(measure, "fuzzyfd Measure: .*" + (page > 1 ? "\\(" + page + "\\)" : ""), dialog -> {
        more[0] = false;
        for (Object each : dialog.getCheckboxes() == null ? List.of() : dialog.getCheckboxes()) {
          if (((Checkbox) each).getLabel().equals("more"))
            ((Checkbox) each).setState(more[0] = true);
        }
      });
    }
    await(() -> !measure.isAlive());
  }

  /** Saves a screenshot too, if the property `shots` names a folder. */
  static void checkLayout(GenericDialog dialog) throws Exception {
    if (dialog.getHeight() > 700 || dialog.getWidth() > 1024)
      throw new AssertionError(dialog.getTitle() + " is too large: " + dialog.getSize());
    if (Arrays.stream(dialog.getButtons())
            .noneMatch(each -> each != null && each.getLabel().equals("Help")))
      throw new AssertionError(dialog.getTitle() + " has no Help");
    if (System.getProperty("shots") == null)
      return;
    Thread.sleep(400);
    ImageIO.write(new Robot().createScreenCapture(dialog.getBounds()), "png",
        new java.io.File(System.getProperty("shots"), ++shots + ".png"));
  }

  static void pressEscapeDuringAMap(ImageJ imagej) throws Exception {
    ImagePlus noise = IJ.createImage("noise", "8-bit noise", 3000, 3000, 4);
    noise.show();
    int images = WindowManager.getImageCount();
    Thread map =
        new Thread(() -> IJ.run(noise, "fuzzyfd Local Map...", "method=fuzzy-spectrum window=63"));
    map.setUncaughtExceptionHandler((thread, cancelled) -> {});
    map.start();
    await(() -> isIn(map, "fuzzyfd.Native.run"));
    imagej.keyPressed(
        new KeyEvent(imagej, KeyEvent.KEY_PRESSED, 0, 0, KeyEvent.VK_ESCAPE, (char) 27));
    await(() -> !map.isAlive());
    System.out.println(
        "images after Escape: " + (WindowManager.getImageCount() - images) + " more");
  }

  /** As a click in the menu does. */
  static Thread choose(String command) {
    Thread thread = new Thread(new Executer(command), command);
    thread.start();
    return thread;
  }

  static boolean isIn(Thread thread, String method) {
    return Arrays.stream(thread.getStackTrace()).anyMatch(call -> call.toString().contains(method));
  }

  static GenericDialog showing(String title) {
    for (Window window : Window.getWindows()) {
      if (window instanceof GenericDialog dialog && dialog.isShowing()
          && dialog.getTitle().matches(title)) {
        return dialog;
      }
    }
    return null;
  }

  static void answer(Thread asker, String title, Consumer<GenericDialog> fill) throws Exception {
    await(() -> showing(title) != null);
    // A dialog shows before its thread waits on it. Closed in between, it never wakes that thread.
    await(() -> isIn(asker, "WaitDispatchSupport.enter"));
    GenericDialog dialog = showing(title);
    checkLayout(dialog);
    EventQueue.invokeAndWait(() -> {
      fill.accept(dialog);
      dialog.actionPerformed(new ActionEvent(dialog.getButtons()[0], 0, ""));
    });
  }

  static void await(BooleanSupplier condition) throws InterruptedException {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      if (tries == 3000)
        throw new AssertionError("waited a minute in vain");
      Thread.sleep(20);
    }
  }
}
