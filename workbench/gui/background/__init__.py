"""Reading and computing, off the GUI thread."""
