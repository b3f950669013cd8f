"""The figures of each group of claims, in a file named as the group is."""
