"""EDF, BDF and their + forms.

edfio maps the whole file into memory, closes the gaps of EDF+D and writes only from memory. So the format is
handled here, and the tests hold the results to edfio's and pyEDFlib's.
"""
