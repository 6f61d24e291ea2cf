"""The engine held against R and SAS, and the record of it that the book shows."""
