"""The exercises of `pagelab quiz`."""
