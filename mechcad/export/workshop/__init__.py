"""Cut files, drawings and the parts list, and what they share."""
