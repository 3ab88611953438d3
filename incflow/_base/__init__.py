"""Checks of arguments and columns, Unix times, atomic files and threads: what all layers use."""
