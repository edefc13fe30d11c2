"""The owner's questions. Each yields its answer so far, with the share of the work that is done."""
