"""The claims that `vispsy replicate` checks, a file for each group."""
