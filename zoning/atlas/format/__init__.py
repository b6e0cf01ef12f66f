"""The atlas on disk. Every file name and key of the format is in this package."""
