"""Every command of the window, with its place in the menus and its keys. Features bind them by name."""

from __future__ import annotations

from typing import NamedTuple


class Entry(NamedTuple):
    name: str
    text: str
    keys: str = ""
    """Shortcuts, separated by spaces."""
    tip: str = ""
    icon: str = ""


class Menu(NamedTuple):
    title: str
    entries: tuple[Entry | Menu | None, ...] = ()
    """None is a separator."""
    name: str = ""
    """Set on a menu that a feature fills."""


FILE = (
    Entry("open", "&Open…", "Ctrl+O", "Open a recording or a workspace", "open"),
    Menu("Open &Recent", name="recent"),
    Entry("open_physionet", "Open from Physio&Net…", "", "Download a public record by its name"),
    Entry("open_demo", "Open the &Demo", "", "Show a synthetic ECG with hum and noise"),
    Entry("import_settings", "Import Se&ttings…", "", "Read this file again with another rate, unit or gain"),
    Entry("record_info", "About This Recordin&g…", "Ctrl+I", "Show what the file states"),
    None,
    Entry("save_workspace", "&Save Workspace", "Ctrl+S", "Save marks, notes, recipe and view"),
    Entry("save_workspace_as", "Save Workspace &As…", "Ctrl+Shift+S", "Save the workspace to another file"),
    None,
    Entry("load_recipe", "&Load Recipe…", "", "Use the settings in a recipe file"),
    Entry("save_recipe", "Save Re&cipe…", "", "Save the settings, for later or for a batch"),
    Entry("reset_recipe", "Reset Recipe", "", "Let the recipe follow the layout and the channel again"),
    Entry("import_marks", "&Import Marks…", "", "Read marks from WFDB annotations or CSV"),
    None,
    Entry("export_signal", "&Export Cleaned Signal…", "Ctrl+E", "Write WFDB, EDF+, BDF+, CSV or MAT"),
    Entry("export_marks", "Export &Marks…", "", "Write the marks as WFDB annotations or CSV"),
    Entry("export_measurements", "Export Meas&urements…", "", "Write each beat's intervals as CSV"),
    Entry("export_analysis", "Export Anal&ysis…", "", "Write the beats, findings and figures"),
    Entry("report", "&PDF Report…", "Ctrl+P", "Write strips or 12 leads, true to scale"),
    Entry("batch", "&Batch…", "", "Clean or analyse a whole folder of recordings"),
    Entry("save_plot", "Sa&ve Plot…", "", "Save the plot last clicked as PDF, SVG or PNG, for print"),
    Entry("save_plot_data", "Save Plot Data…", "", "Save the numbers of the plot last clicked as CSV"),
    None,
    Entry("quit", "&Quit", "Ctrl+Q", "Close the window"),
)
EDIT = (
    Entry("undo", "&Undo", "Ctrl+Z", "Take back the last change", "undo"),
    Entry("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", "Make the change again", "redo"),
    None,
    Entry("copy_plot", "&Copy Plot", "Ctrl+C", "Copy the plot last clicked as a picture"),
    Entry("copy_python", "Copy as &Python", "Ctrl+Shift+C", "Copy a script that gives this very result"),
    Entry("copy_methods", "Copy &Methods", "", "Copy a paragraph for a paper, with settings and references"),
    None,
    Entry("invert", "&Invert This Lead", "", "Turn the current channel upside down"),
)
MARKS = (
    Entry("tool_select", "&Select and Scroll", "Esc", "Drag to scroll; click a mark to edit it", "pointer"),
    Entry("tool_P", "Draw &P", "P", "Drag across a P wave to mark it"),
    Entry("tool_QRS", "Draw &QRS", "Q", "Drag across a QRS complex to mark it"),
    Entry("tool_T", "Draw &T", "T", "Drag across a T wave to mark it"),
    None,
    Entry("previous_mark", "Select P&revious Mark", "[ ,", "Select the mark before"),
    Entry("next_mark", "Select &Next Mark", "] .", "Select the mark after"),
    Entry("insert_mark", "&Insert Mark", "I Ins", "Add a mark after the selected one, or in mid-view"),
    Entry("delete_mark", "&Delete Mark", "Del Backspace", "Remove the selected mark"),
    Menu(
        "Re&label",
        (
            Entry("relabel_P", "As &P", "Shift+P", "Make the selected mark a P wave"),
            Entry("relabel_QRS", "As &QRS", "Shift+Q", "Make the selected mark a QRS complex"),
            Entry("relabel_T", "As &T", "Shift+T", "Make the selected mark a T wave"),
        ),
    ),
    Menu(
        "N&udge",
        (
            Entry("mark_earlier", "Mark Earlier", "Alt+Left", "Move the selected mark left"),
            Entry("mark_later", "Mark Later", "Alt+Right", "Move the selected mark right"),
            Entry("onset_earlier", "Onset Earlier", "Ctrl+Left", "Move its start left"),
            Entry("onset_later", "Onset Later", "Ctrl+Right", "Move its start right"),
            Entry("offset_earlier", "Offset Earlier", "Shift+Left", "Move its end left"),
            Entry("offset_later", "Offset Later", "Shift+Right", "Move its end right"),
            Entry("r_onset_earlier", "R Start Earlier", "Ctrl+Alt+Left", "Move the Q–R border left"),
            Entry("r_onset_later", "R Start Later", "Ctrl+Alt+Right", "Move the Q–R border right"),
            Entry("r_offset_earlier", "R End Earlier", "Shift+Alt+Left", "Move the R–S border left"),
            Entry("r_offset_later", "R End Later", "Shift+Alt+Right", "Move the R–S border right"),
        ),
    ),
    None,
    Entry("like_beats", "&Apply to All Like Beats", "Ctrl+L", "Copy your marks to beats of this shape"),
    Entry("share_marks", "S&hare Across Leads", "", "Use this lead's marks on every ECG lead"),
    Entry("file_marks", "Use the &File's Marks", "", "Work with the wave boundaries stored in the recording"),
    Entry("detect_again", "Detect A&gain", "Ctrl+R", "Propose marks afresh; your edits stay"),
    Entry("discard_edits", "Discard M&y Edits", "", "Go back to the proposed marks of this lead"),
)
VIEW = (
    Entry("layout_overlaid", "&Overlaid", "1", "Raw under cleaned"),
    Entry("layout_stacked", "&Stacked", "2", "Raw above cleaned"),
    Entry("layout_leads", "All &Leads", "3", "Every lead in a row of its own"),
    Entry("layout_twelve", "&12-Lead", "4", "The standard 3×4 with a rhythm strip"),
    Entry("full_page", "Full &Page", "5", "Many rows to a page; a click goes to the strip"),
    None,
    Entry("paper", "ECG Pap&er", "G", "Draw on a calibrated 1 mm grid", "paper"),
    Menu(
        "Paper S&cale",
        (
            Entry("speed_25", "25 mm/s", "", "The usual paper speed"),
            Entry("speed_50", "50 mm/s", "", "Double paper speed"),
            None,
            Entry("gain_5", "5 mm/mV", "", "Half gain"),
            Entry("gain_10", "10 mm/mV", "", "The usual gain"),
            Entry("gain_20", "20 mm/mV", "", "Double gain"),
        ),
    ),
    Menu(
        "&Zoom",
        (
            Entry("zoom_in", "Zoom &In", "+ =", "Show a shorter span", "zoom_in"),
            Entry("zoom_out", "Zoom &Out", "-", "Show a longer span", "zoom_out"),
            Entry("zoom_strip", "&Ten Seconds", "0", "Show ten seconds at the normal height"),
            Entry("zoom_all", "&Whole Record", "W", "Show the whole record"),
            Entry("taller", "T&aller", "Shift+Up", "Magnify the amplitude"),
            Entry("shorter", "&Flatter", "Shift+Down", "Reduce the amplitude"),
        ),
    ),
    None,
    Entry("flip", "Flip to &Raw", "R", "Hold the key to see the raw signal alone"),
    Entry("show_raw", "Ra&w Signal", "Shift+R", "Draw the raw signal under the cleaned one"),
    Entry("show_removed", "Remove&d Signal", "D", "Draw raw minus cleaned beneath"),
    Entry("show_weights", "Wei&ght λ(t)", "L", "Draw the smoothing weight that the marks produce"),
    Entry("show_before", "Trace &Before the Edit", "H", "Draw a ghost of the trace before the last edit"),
    Entry("show_marks", "&Marks", "K", "Draw P, QRS and T as bands"),
    Entry("show_annotations", "The Record's &Annotations", "", "Draw the events stored in the file"),
    Entry("show_findings", "Labels and F&indings", "", "Draw the proposed beat labels and findings"),
    Entry("show_patient", "Pa&tient Banner", "Ctrl+Shift+I", "Show who the patient is, above the findings"),
    Entry("show_response", "&Frequency Response", "F", "Draw the recipe's gain over the spectrum"),
)
GO = (
    Entry("first", "&Start", "Home", "Go to the start of the record", "first"),
    Entry("page_back", "&Previous Page", "PgUp", "Go back one screen", "back"),
    Entry("step_back", "Step Bac&k", "Left", "Go back a tenth of a screen"),
    Entry("step_forward", "Step &Forward", "Right", "Go on a tenth of a screen"),
    Entry("page_forward", "Ne&xt Page", "PgDown", "Go on one screen", "forward"),
    Entry("last", "&End", "End", "Go to the end of the record", "last"),
    Entry("go_to_time", "To &Time…", "Ctrl+G", "Jump to a time"),
    None,
    Entry("next_beat", "Next &Beat", "B", "Centre the next beat"),
    Entry("previous_beat", "Previous Beat", "Shift+B", "Centre the beat before"),
    Entry("next_annotation", "Next &Annotation", "A", "Centre the next annotation or note"),
    Entry("previous_annotation", "Previous Annotation", "Shift+A", "Centre the annotation or note before"),
    Entry("next_noise", "Next U&nreadable Stretch", "N", "Centre the next stretch that cannot be read"),
    Entry("previous_noise", "Previous Unreadable Stretch", "Shift+N", "Centre the one before"),
    Entry("next_finding", "Next Fin&ding", "J", "Centre the next finding"),
    Entry("previous_finding", "Previous Finding", "Shift+J", "Centre the finding before"),
    None,
    Entry("previous_channel", "Channel Abo&ve", "Up", "Work on the channel before"),
    Entry("next_channel", "Channel Belo&w", "Down", "Work on the channel after"),
    None,
    Entry("play", "Pla&y", "Space", "Scroll at real speed", "play"),
)
RHYTHM = (
    Entry("longest_pause", "Longest &Pause", "", "Go to the longest pause, or else the longest doubtful gap"),
    Entry("fastest_run", "&Fastest Run", "", "Go to the fastest ventricular run, or else supraventricular"),
    Entry("confirm_finding", "&Confirm Finding", "Y", "Agree with the finding gone to; again takes it back"),
    Entry("dismiss_finding", "&Dismiss Finding", "U", "Reject the finding gone to; again takes it back"),
    None,
    Entry("select_beat", "Select This B&eat", "E", "Select the beat gone to, or the one in mid-view"),
    Entry("next_selected", "&Next Selected Beat", "O", "Centre the next of the selected beats"),
    Menu(
        "&Label the Selected Beats",
        (
            Entry("label_N", "&Normal\tN", "", "Conducted, with or without bundle branch block"),
            Entry("label_S", "&Supraventricular\tS", "", "A premature atrial or junctional beat"),
            Entry("label_V", "&Ventricular\tV", "", "A premature ventricular beat, or an escape"),
            Entry("label_F", "&Fusion\tF", "", "Of a ventricular and a conducted beat"),
            Entry("label_P", "&Paced\tP", "", "A paced beat"),
            Entry("label_Q", "&Unclassified\tQ", "", "A beat that cannot be classified"),
            Entry("label_X", "Not a &Beat\tX", "", "An artefact"),
        ),
    ),
    Entry("split_family", "&Split Family", "", "Divide the selected family by shape and timing"),
    Entry("merge_families", "&Merge Families", "", "Make one family of the selected beats"),
    None,
    Entry("file_labels", "&Use the File's Labels", "", "Take the beats and labels stored in the recording"),
    Entry(
        "compare_labels", "Compare &with the File's", "", "Select the beats that the file labels otherwise"
    ),
    Entry("discard_review", "Discard My &Review", "", "Go back to the proposed labels, findings and bounds"),
    None,
    Entry("show_tachogram", "&Tachogram", "", "Show every RR interval, and the Poincaré plot"),
    Entry("show_trends", "&Hourly Trends", "", "Show the rate and the ectopic beats over time"),
    Entry("show_stack", "Beat Stac&k", "", "Show the beats side by side as a colour map"),
    Entry("show_variability", "&Variability", "", "Show the measures of heart-rate variability"),
)
TOOLS = (
    Entry("tool_calipers", "&Calipers", "C", "Drag to measure time, rate and voltage", "calipers"),
    Entry("march_calipers", "&March the Calipers", "Shift+C", "Repeat the interval along the strip"),
    Entry("keep_calipers", "&Keep the Calipers", "Shift+K", "Save them here, and take a new pair"),
    Entry("remove_calipers", "&Remove Kept Calipers", "", "Remove those that are in view"),
    Entry("tool_exclude", "E&xclude a Span", "X", "Drag to leave a span out of measurements", "exclude"),
    Entry("exclude_times", "Exclude &by Time…", "Shift+X", "Type a span to leave out of measurements"),
    Entry("add_note", "Add a &Note…", "M", "Write a note at the selected mark or in mid-view"),
    None,
    Entry("find_frequencies", "&Find Frequencies", "Ctrl+F", "Search the visible span for steady lines"),
    Entry("pin", "&Pin This Result", "Ctrl+K", "Keep this result overlaid while you tune another"),
    Entry("unpin", "&Unpin", "Ctrl+Shift+K", "Remove the pinned result"),
    Entry("compare", "Compare All M&ethods", "", "Run every method on the visible span"),
    Entry("show_truth", "Overlay the &Truth", "", "Draw the signal that the noise lab started from"),
    Entry("load_plugin", "&Load Plug-in…", "", "Run a Python file that adds methods or formats of your own"),
)
WINDOW = (
    Entry("layout_review", "&Review", "Ctrl+1", "Panels for reading a record"),
    Entry("layout_tune", "&Tune", "Ctrl+2", "Panels for tuning and comparing methods"),
    Entry("layout_teach", "Tea&ch", "Ctrl+3", "Panels for lessons"),
    Entry("reset_layout", "Reset This &Layout", "", "Put the panels back where they began"),
    Menu("&Panels", name="panels"),
    Entry("next_panel", "&Next Panel", "F6", "Move the keyboard to the next panel"),
    None,
    Entry("theme_system", "&System Colours", "", "Follow the system's light or dark setting"),
    Entry("theme_light", "L&ight", "", "Dark on light"),
    Entry("theme_dark", "&Dark", "", "Light on dark"),
    Entry("presentation", "Pr&esentation Mode", "F5", "Large type and thick lines"),
)
HELP = (
    Menu("&Lessons", name="lessons"),
    Entry("open_lesson", "&Open a Lesson…", "", "Run a lesson file of your own"),
    Entry("save_step", "&Save as a Step…", "", "Add what is on screen to a lesson of your own"),
    Entry("next_step", "&Next Step", "F8", "Go on in the lesson"),
    Entry("previous_step", "&Previous Step", "F7", "Go back in the lesson"),
    Entry("leave_lesson", "L&eave the Lesson", "", "Go back to what was open before"),
    None,
    Entry("manual", "&Manual", "Shift+F1", "Read and search the manual"),
    Entry("shortcuts", "&Keyboard and Mouse", "F1", "List every shortcut"),
    Entry("about", "&About ECG Workbench", "", "Show the version and the sources"),
)
MENUS = (
    Menu("&File", FILE),
    Menu("&Edit", EDIT),
    Menu("&Marks", MARKS),
    Menu("&View", VIEW),
    Menu("&Go", GO),
    Menu("&Rhythm", RHYTHM),
    Menu("&Tools", TOOLS),
    Menu("&Window", WINDOW),
    Menu("&Help", HELP),
)
