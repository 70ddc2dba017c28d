"""The release, which every export records."""

VERSION = "0.1.0"
