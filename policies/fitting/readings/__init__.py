"""From sensor readings to the indicators of condition monitoring."""
