"""Checks of arguments and columns, Unix times and atomic files: what every layer builds on."""
