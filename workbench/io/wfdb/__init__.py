"""PhysioNet's WFDB format.

The wfdb library parses the header again for every span, decodes every channel of a file to give one, and
takes longer to import than a record takes to open. So headers, samples and annotations are decoded here, and
the tests hold the results to the library's.
"""
