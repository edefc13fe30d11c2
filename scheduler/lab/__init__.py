"""Experiments on the engines. Each yields its results so far, with the share that is done."""
