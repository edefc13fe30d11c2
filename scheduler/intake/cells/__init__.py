"""One cell's text in, one value out. Each parser raises InputError with the cause."""
