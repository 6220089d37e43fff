"""The parts of `pagelab bench`."""
