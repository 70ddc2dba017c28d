"""Pictures, films and reports. Importing this package does not load Qt."""
