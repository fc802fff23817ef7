"""The rig: simulator, advisor and board wired together for tests, the demo and training."""
