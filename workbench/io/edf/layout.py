"""The fields of a header: fixed widths of text, the file's first and then each for all signals in turn."""

FILE_FIELDS = {
    "version": 8,
    "patient": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "header size": 8,
    "kind": 44,
    "number of records": 8,
    "record duration": 8,
    "number of signals": 4,
}
SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples a record": 8,
    "reserved": 32,
}
BLOCK_BYTES = 256
"""The size of the file's fields, and of each signal's."""
BDF_VERSION = "\xffBIOSEMI"
ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

EXPORT_TAG = "ecg-workbench n="
"""EDF has no missing value and no short last record. In a signal's reserved field, this says that the digital
minimum stands for a missing sample, and is followed by the true number of samples."""
GAP_LABEL = "BAD_missing"
"""Begins the annotation that tells other programs of a gap. MNE skips spans whose label begins with BAD."""
