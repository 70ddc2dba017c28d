"""Numbers with units: how they are written, evaluated and shown."""
