"""Standard parts: their sizes (`tables`) and their models (`bought`)."""
