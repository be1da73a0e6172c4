"""What an analysis finds: a plain value and the function that finds it, a file each, listed in `findings`."""
