package fuzzyfd;

import ij.gui.GenericDialog;
import java.awt.Checkbox;
import java.awt.Choice;
import java.awt.Color;
import java.awt.Font;
import java.awt.TextField;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Vector;
import java.util.function.Supplier;

/**
 * A dialog made from parameters. It reads the widgets itself, since GenericDialog's getNext methods
 * would record every field, defaults too.
 */
final class Form {
  private static final String UNSET = "(default)";
  // In pixels.
  private static final int PAGE_HEIGHT = 440;
  private static final int ROW_HEIGHT = 32;
  private static final int LINE_HEIGHT = 17;
  private static final Font HELP_FONT = new Font(Font.SANS_SERIF, Font.PLAIN, 11);
  private static final Font HEADING_FONT = new Font(Font.SANS_SERIF, Font.BOLD, 12);

  /** The last answers to each dialog, by its title. */
  private static final Map<String, Map<String, String>> REMEMBERED = new HashMap<>();

  private final GenericDialog dialog;
  private final Map<String, String> last;
  private final Map<Parameter, Supplier<String>> fields = new LinkedHashMap<>();

  Form(String title) {
    dialog = new GenericDialog(title);
    synchronized (REMEMBERED) {
      last = REMEMBERED.computeIfAbsent(title, key -> new HashMap<>());
    }
  }

  Form note(String text) {
    dialog.addMessage(wrap(text));
    return this;
  }

  /** Adds a Help button that explains the methods and their parameters. */
  Form help(Iterable<Method> methods) {
    return help(methods, "");
  }

  /** `advice` is HTML, and comes before the methods. */
  Form help(Iterable<Method> methods, String advice) {
    StringBuilder page = new StringBuilder("<html><body style='width: 560px'>");
    page.append("<p>Leave a field empty for its default.</p>").append(advice);
    for (Method method : methods) {
      page.append("<h3>" + method.name + "</h3>" + escaped(method.summary)
          + ". Source: " + escaped(method.source) + ".");
      for (Parameter each : method.parameters.values())
        page.append("<br><b>" + each.name + "</b>: " + escaped(each.help) + ".");
    }
    dialog.addHelp(page.toString());
    return this;
  }

  private static String escaped(String text) {
    return text.replace("&", "&amp;").replace("<", "&lt;");
  }

  /** The first of the parameters that leave a dialog within a screen 768 pixels high. */
  static List<Parameter> firstPage(List<Parameter> parameters) {
    int count = 0;
    for (int height = 0; count < parameters.size(); count++) {
      height += Math.max(
          ROW_HEIGHT, 4 + LINE_HEIGHT * wrap(parameters.get(count).hint()).split("\n").length);
      if (height > PAGE_HEIGHT)
        break;
    }
    return parameters.subList(0, count);
  }

  Form heading(String text) {
    dialog.setInsets(4, 0, 0);
    dialog.addMessage(text, HEADING_FONT);
    return this;
  }

  Form add(Iterable<Parameter> parameters) {
    for (Parameter parameter : parameters) add(parameter);
    return this;
  }

  Form add(Parameter parameter) {
    String value = last.getOrDefault(parameter.name, parameter.defaultValue);
    if (parameter.isFlag()) {
      dialog.setInsets(0, 20, 0);
      dialog.addCheckbox(parameter.name, value.equals("true"));
      Checkbox box = (Checkbox) newest(dialog.getCheckboxes());
      fields.put(parameter, () -> String.valueOf(box.getState()));
    } else if (parameter.isChoice()) {
      List<String> words = new ArrayList<>(parameter.keywords);
      if (parameter.defaultValue.isEmpty())
        words.add(0, "");
      String[] labels = words.stream()
                            .map(word -> word.isEmpty() ? UNSET : parameter.label(word))
                            .toArray(String[] ::new);
      dialog.addChoice(parameter.name, labels, labels[Math.max(0, words.indexOf(value))]);
      Choice menu = (Choice) newest(dialog.getChoices());
      fields.put(parameter, () -> words.get(menu.getSelectedIndex()));
    } else {
      if (parameter.type.equals("folder")) {
        dialog.addDirectoryField(parameter.name, value, 40);
      } else {
        // A wider field would take the rest of its row, where the help goes.
        dialog.addStringField(parameter.name, value, 8);
        ((TextField) newest(dialog.getStringFields())).setColumns(14);
      }
      TextField field = (TextField) newest(dialog.getStringFields());
      fields.put(parameter, () -> field.getText().trim());
    }
    if (!parameter.type.equals("folder"))
      dialog.addToSameRow();
    dialog.setInsets(0, 10, 0);
    dialog.addMessage(wrap(parameter.hint()), HELP_FONT, Color.darkGray);
    return this;
  }

  /** Shows the dialog, and returns the fields that are not at their defaults. */
  Options ask() {
    Options answers = new Options();
    dialog.showDialog();
    if (dialog.wasCanceled())
      throw new Failure.Cancelled("cancelled");
    fields.forEach((parameter, field) -> {
      String value = field.get();
      last.put(parameter.name, value);
      if (!value.isEmpty() && !value.equals(parameter.defaultValue)) {
        answers.values.put(parameter.name, value);
      }
    });
    return answers;
  }

  private static Object newest(Vector<?> widgets) {
    return widgets.lastElement();
  }

  static String wrap(String text) {
    return text.replaceAll("(?m)(.{1,90})( +|$)", "$1\n").replace("\n\n", "\n").trim();
  }
}
