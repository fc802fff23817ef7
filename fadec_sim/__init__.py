"""A simulated dual-channel FADEC. It knows the model and the link, never the dispatch rules."""
