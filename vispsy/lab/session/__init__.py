"""From the checks before the first trial to the last screen."""
