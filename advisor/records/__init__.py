"""The journal, and the verdicts that follow from it."""
