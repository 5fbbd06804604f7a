"""What `rank` needs beyond solving one scenario at a time: all of them in one model, and a given list's cut lines."""
