"""What users bring: reference strings, traces, recordings and programs."""
