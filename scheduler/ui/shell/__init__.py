"""Holds the shell script alone, as Streamlit puts its folder first on `sys.path`."""
