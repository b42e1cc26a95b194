"""The words that people read: figures with units, alarm texts, remedies and warnings."""
