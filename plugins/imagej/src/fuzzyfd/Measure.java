package fuzzyfd;

import ij.ImagePlus;
import ij.measure.ResultsTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Measures the current image into the Results table. */
public final class Measure extends Command {
  private static final Parameter PLOT =
      Parameter.flag("plot", "Show the log-log fit, and any spectrum or rose");
  private static final List<Parameter> OWN = Arrays.asList(Region.OPTION, Subject.OPTION, PLOT);

  @Override
  Options ask() {
    ImagePlus image = currentImage();
    List<Parameter> own = new ArrayList<>(OWN);
    if (image.getStackSize() == 1)
      own.remove(Subject.OPTION);
    return Measurement.ask("fuzzyfd Measure", own, image);
  }

  @Override
  void execute(Options options) {
    ResultsTable results = ResultsTable.getResultsTable();
    Measurement measurement = new Measurement(options, OWN, new Table(results));
    ImagePlus image = currentImage();
    Plots plots = options.isSet(PLOT) ? new Plots() : null;
    int rows = results.size();
    try {
      if (measurement.needsSurvey())
        measurement.survey(image, Progress.WHOLE);
      measurement.run(image.getTitle(), image, plots, Progress.WHOLE);
    } finally {
      if (results.size() > rows)
        Table.show(results);
    }
    if (plots != null)
      plots.show();
  }
}
