"""Follows FADECs on their ports, and keeps the journal up to date."""
