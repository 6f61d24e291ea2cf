"""Any file of rows and columns becomes a table. It knows no recipe and no survey."""
