"""One task done to many recordings: planned, run on all cores or a cluster, journalled and summed up."""
