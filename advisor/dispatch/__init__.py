"""The dispatch rules. Nothing here does I/O, so a file, a journal and a link give one verdict."""
