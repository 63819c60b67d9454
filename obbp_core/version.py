"""The version. The build reads it here, and a test holds CITATION.cff to it."""

VERSION = "1.0.0"
