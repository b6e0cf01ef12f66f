"""Checks of single readings and of maxima against the neighbours, and the user's overrides of both."""
