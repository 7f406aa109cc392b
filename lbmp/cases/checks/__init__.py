"""Checks of a case's tables against each other, a file for each subject."""
