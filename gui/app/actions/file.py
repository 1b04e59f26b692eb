"""The File menu."""

from gui.widgets.actions import ALWAYS, EDITS, Action, Entry, Submenu

# fmt: off
ENTRIES: list[Entry] = [
    Action("new", "New Review from files…", "Ctrl+N", lambda w: w.files.choose_files(), ALWAYS),
    Action("open", "Open Review…", "Ctrl+O", lambda w: w.files.choose_review(), ALWAYS),
    Submenu("recent", "Open recent", ALWAYS),
    None,
    Action("batch", "Set up a Study…", "Ctrl+Shift+N", lambda w: w.studies.set_up(), ALWAYS),
    Action("open_study", "Open Study…", "Ctrl+Shift+O", lambda w: w.studies.choose(), ALWAYS),
    None,
    Action("demo", "Simulated demo: a day at home", "", lambda w: w.files.open_demo(), ALWAYS),
    Action("demo_body", "Simulated demo: whole body", "",
           lambda w: w.files.open_demo(sensors="body"), ALWAYS),
    Action("demo_arm", "Simulated demo: arm and hand", "",
           lambda w: w.files.open_demo(sensors="arm"), ALWAYS),
    Action("demo_study", "Simulated demo: a Study", "", lambda w: w.studies.open_demo(), ALWAYS),
    None,
    Action("details", "Details…", "Ctrl+I", lambda w: w.work.recording.edit_details(), EDITS),
    Action("axis", "Forearm axes…", "", lambda w: w.work.recording.check_axis(), EDITS),
    Action("locate", "Locate source files…", "", lambda w: w.work.recording.locate()),
    None,
    Action("import_labels", "Import labels…", "",
           lambda w: w.work.exchange.import_labels(), EDITS),
    Action("export_labels", "Export labels…", "", lambda w: w.work.exchange.export_labels()),
    Action("export", "Export dataset…", "Ctrl+E", lambda w: w.work.export.export()),
    Action("report", "Save a report…", "Ctrl+P", lambda w: w.work.recording.write_report()),
    None,
    Action("cache", "Cache…", "", lambda w: w.files.manage_cache(), ALWAYS),
    None,
    Action("close", "Close Review", "Ctrl+W", lambda w: w.leave_review()),
    Action("quit", "Quit", "Ctrl+Q", lambda w: w.studies.quit(), ALWAYS),
]
# fmt: on
