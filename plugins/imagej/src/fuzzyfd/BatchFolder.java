package fuzzyfd;

import ij.IJ;
import ij.ImagePlus;
import ij.io.Opener;
import ij.measure.ResultsTable;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Measures every image in and below a folder into the Results table. */
public final class BatchFolder extends Command {
  private static final Parameter INPUT =
      new Parameter("input", "folder", "Searched with its subfolders, in sorted order", null);
  private static final List<Parameter> OWN = Arrays.asList(INPUT, Region.OPTION, Subject.OPTION);

  /** What ImageJ opens by itself. DICOM files are known by content, as they often lack a suffix. */
  private static final Pattern IMAGE_NAME =
      Pattern.compile("(?i).*\\.(tiff?|png|jpe?g|gif|bmp|p[bgpn]m|dcm|dicom|fits?|fts)");

  @Override
  Options ask() {
    return Measurement.ask("fuzzyfd Batch Folder", OWN, null);
  }

  @Override
  void execute(Options options) {
    ResultsTable results = ResultsTable.getResultsTable();
    Table table = new Table(results);
    Measurement measurement = new Measurement(options, OWN, table);
    String input = options.get(INPUT);
    Path folder = Paths.get(input);
    if (input.isEmpty() || !Files.isDirectory(folder)) {
      throw new Failure.Usage("'input' must be a folder, not '" + input + "'");
    }
    List<Path> files = imagesIn(folder);
    if (files.isEmpty())
      throw new Failure("there are no images in " + folder);
    if (measurement.needsSurvey())
      survey(measurement, files);
    try {
      for (int i = 0; i < files.size(); i++) {
        String label = nameIn(folder, files.get(i));
        IJ.showStatus("fuzzyfd: " + label);
        try {
          Progress part = Progress.WHOLE.part(i, files.size());
          measurement.run(label, open(files.get(i)), null, part);
        } catch (Failure.Usage | Failure.Cancelled fatal) {
          throw fatal;
        } catch (Failure failure) {
          table.addFailure(label, failure.getMessage());
          IJ.log("fuzzyfd: " + label + ": " + failure.getMessage());
        }
      }
    } finally {
      if (results.size() > 0)
        Table.show(results);
    }
  }

  private static void survey(Measurement measurement, List<Path> files) {
    for (int i = 0; i < files.size(); i++) {
      IJ.showStatus("fuzzyfd: finding the common range");
      try {
        measurement.survey(open(files.get(i)), Progress.WHOLE.part(i, files.size()));
      } catch (Failure.Usage | Failure.Cancelled fatal) {
        throw fatal;
      } catch (Failure reportedWhenMeasured) {
        continue;
      }
    }
  }

  private static List<Path> imagesIn(Path folder) {
    try (Stream<Path> paths = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
      return paths.filter(path -> !("/" + nameIn(folder, path)).contains("/."))
          .filter(path -> Files.isRegularFile(path) && isImage(path.toString()))
          .sorted()
          .collect(Collectors.toList());
    } catch (IOException | UncheckedIOException cause) {
      throw new Failure("cannot list " + folder + ": " + cause.getMessage());
    }
  }

  /** With slashes on every system. */
  private static String nameIn(Path folder, Path file) {
    return folder.relativize(file).toString().replace(File.separatorChar, '/');
  }

  private static boolean isImage(String path) {
    return IMAGE_NAME.matcher(path).matches() || new Opener().getFileType(path) == Opener.DICOM;
  }

  /** With errors sent to the log, where they neither wait for a click nor end the macro. */
  private static ImagePlus open(Path file) {
    Object macro = swapListeningMacro(null);
    IJ.redirectErrorMessages(true);
    ImagePlus image = null;
    String error;
    try {
      image = new Opener().openImage(file.toString());
      error = IJ.getErrorMessage();
    } catch (RuntimeException cause) {
      error = cause.toString();
    } finally {
      IJ.redirectErrorMessages(false);
      swapListeningMacro(macro);
    }
    if (error != null || image == null || image.getWidth() == 0) {
      throw new Failure(
          "ImageJ cannot open it" + (error == null ? "" : ": " + error.replaceAll("\\s+", " ")));
    }
    OpenedFile.adapt(image, file);
    return image;
  }

  /** IJ.error ends the calling macro even when it is redirected, and no public call stops that. */
  private static Object swapListeningMacro(Object macro) {
    try {
      Field field = IJ.class.getDeclaredField("macroInterpreter");
      field.setAccessible(true);
      Object previous = field.get(null);
      field.set(null, macro);
      return previous;
    } catch (ReflectiveOperationException otherVersion) {
      return null;
    }
  }
}
