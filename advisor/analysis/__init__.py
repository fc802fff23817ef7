"""TLD analysis: the fleet-average LOTC rate, and the intervals that it justifies."""
