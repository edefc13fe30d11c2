"""Text files and workbooks in, tables with recognised columns out."""
