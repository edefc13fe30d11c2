"""Integer arrays in, assignments out. Nothing here knows of files, dates or pages."""
