"""The training console and its quiz."""
