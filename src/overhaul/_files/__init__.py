"""Text, workbooks and frames to columns of numbers, dates and words. Nothing here knows a model."""
