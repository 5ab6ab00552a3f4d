"""From records, readings or experience to the laws of an asset."""
