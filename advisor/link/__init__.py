"""The link between a FADEC and the advisor (docs/protocol.md)."""
