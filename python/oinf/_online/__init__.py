"""The solver and the governors, for use inside a control loop."""
