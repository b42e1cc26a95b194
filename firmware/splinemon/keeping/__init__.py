"""Keeping: when to save, the records on flash, and recovery at boot."""
