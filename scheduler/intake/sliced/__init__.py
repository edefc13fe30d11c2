"""The print time, material and grams that a slicer wrote into its output."""
