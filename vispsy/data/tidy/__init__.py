"""What a recipe says of a table, and the steps that make its columns tidy."""
