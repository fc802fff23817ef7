"""How good the monitoring is, and whether service agrees with the analysis."""
