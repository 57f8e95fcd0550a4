"""A recording that is an export of this program must not pass for raw, nor be cleaned twice unasked."""

import json

from workbench.engine.recipe_file import recipe_from_dict
from workbench.engine.wording import recipe_title
from workbench.io.export.read_back import Entries, entries_in, stated_entries
from workbench.model import Notice, Recording
from workbench.model.notice import FROM_FILE

CLEANED = "cleaned"
"""The `kind` of the notice that a recording has been cleaned already."""
CARRIED = "carried"
"""The `kind` of a notice that repeats what an export says."""

_MOST_CARRIED = 50


def earlier_cleaning(recording: Recording) -> tuple[str, tuple[Notice, ...]]:
    """Return how a recording has been cleaned already, if it has, and what its file says of that."""
    if recording.path:
        entries = stated_entries(recording.unpacked or recording.path)
    else:  # a wfdb.Record brings its header's comments
        comments = recording.identity.get("comments", "").splitlines()
        entries = entries_in("\n".join(f"# {line}" for line in comments))
    if not entries:
        return "", ()
    how = ", then ".join(filter(None, (" ".join(entries.get("earlier", ())), _title(entries))))
    text = f"This signal has been cleaned already ({how}). What is called raw here is that result."
    notices = [Notice("warning", text, kind=CLEANED)] * bool(how)
    # An export with identity may quote its source.
    kind = FROM_FILE if "source" in entries else CARRIED
    if cautions := entries.get("caution"):
        notices.append(Notice("warning", f"Its file warns: {_joined(cautions)}", kind=kind))
    if notes := [*(f"Filters of {each}." for each in entries.get("prefilter", ())), *entries.get("note", ())]:
        notices.append(Notice("info", f"Its file notes: {_joined(notes)}", kind=CARRIED))
    return how, tuple(notices)


def _title(entries: Entries) -> str:
    try:
        recipe = recipe_from_dict(json.loads("".join(entries.get("recipe", ()))))
    except (ValueError, RecursionError):
        return "by a recipe that this release cannot read"
    return recipe_title(recipe) if recipe.stages else ""


def _joined(lines: list[str]) -> str:
    return " ".join(lines[:_MOST_CARRIED]) + " …" * (len(lines) > _MOST_CARRIED)
