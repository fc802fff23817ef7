"""Time-limited dispatch for dual-channel FADEC engines."""
