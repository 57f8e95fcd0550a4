"""The document, and the undoable edits that gestures make to it."""
